// A dataset from a file or a database. The readers are loaded only when one is needed.
import { tableSource } from '@blindmeans/privacy/holder';
import type { FileFormat } from '@blindmeans/table/files/format';
import {
  type Dataset,
  type Schema,
  type TableOptions,
  asColumn,
  chosenColumns,
  datasetOf,
  keeping,
  parsed,
  peopleSchema,
  personOf,
} from './dataset.ts';
import { readJsonFile } from './json-file.ts';

export interface ReadOptions extends Omit<TableOptions, 'schema'> {
  /** Or the path of a schema file. */
  readonly schema?: Schema | string;
  /** Settles what the file leaves open. */
  readonly format?: FileFormat;
  /** The table or view, for a database URL. */
  readonly table?: string;
  readonly signal?: AbortSignal;
}

/** Reads CSV, TSV, JSON, Parquet or xlsx, zipped or not; or connects to a postgres:// or clickhouse:// URL. */
export async function readTable(path: string, options: ReadOptions = {}): Promise<Dataset> {
  const { weight, format, table: tableName, signal } = options;
  const schema = parsed(
    typeof options.schema === 'string' ? await readJsonFile(options.schema) : options.schema,
    options.person,
  );
  const person = personOf(schema, options);
  const columns = chosenColumns(schema, options.columns);
  const { dataHeader, isDatabaseUrl, openData } = await import('./open-data.ts');
  if (isDatabaseUrl(path)) {
    const names = columns ?? (await dataHeader(path, tableName)).filter((name) => name !== weight);
    const declared = person ? peopleSchema(names, person).columns : names.map(asColumn);
    // It holds a connection only during a run, so there is nothing to close.
    const { source, ...read } = await openData(path, {
      ...keeping(schema),
      columns: declared,
      weight,
      person,
      format,
      schema,
      table: tableName,
    });
    return datasetOf({ ...options, schema }, source, read);
  }
  const { openFile } = await import('@blindmeans/table/files/open');
  const { readPeople } = await import('@blindmeans/table/files/people');
  const file = await openFile(path, format, schema);
  const read = person
    ? await readPeople([file], peopleSchema(columns ?? file.header, person), {
        ...keeping(schema),
        signal,
        undeclared: !schema,
        namesFromFile: !columns,
      })
    : await file.read({ ...keeping(schema), columns, weight, signal });
  return datasetOf({ ...options, schema }, tableSource(read.table), read);
}

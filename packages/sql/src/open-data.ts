// What `--data` names, a file or a table in a database, as a holder's rows.
import { InputError } from '@blindmeans/errors/index';
import { type Source, tableSource } from '@blindmeans/privacy/source';
import type { Column } from '@blindmeans/table/column';
import type { ColumnChoice } from '@blindmeans/table/encode/header';
import { type FileFormat, openFile } from '@blindmeans/table/files/open';
import type { ReadReport } from '@blindmeans/table/report';

export interface DataRequest extends Pick<ColumnChoice, 'keepText'> {
  readonly columns: readonly Column[];
  readonly weight?: string;
  /** For a database. */
  readonly table?: string;
  readonly format?: FileFormat;
  /** Told when rows have to leave the database for this process. */
  readonly onStreaming?: (message: string) => void;
}

export interface OpenData {
  readonly source: Source;
  readonly report: ReadReport;
  close(): Promise<void>;
}

export function isDatabaseUrl(data: string): boolean {
  return /^[a-z][a-z\d+]+:\/\//i.test(data);
}

/** Rows keep their gaps. A file is read into memory now. A database is checked now, and asked anew in each run. */
export async function openData(data: string, request: DataRequest): Promise<OpenData> {
  const { columns, weight, table, format = {}, onStreaming, keepText } = request;
  if (!isDatabaseUrl(data)) {
    if (table !== undefined) throw notADatabase(data);
    const read = await (await openFile(data, format)).read({ columns, weight, keepGaps: true, keepText });
    return { source: tableSource(read.table), report: read.report, close: async () => {} };
  }
  const { openDatabase } = await import('./database.ts');
  const { decimal, dateOrder } = format;
  const source = await openDatabase(data, {
    table: tableNamed(table),
    columns,
    weight,
    decimal,
    dateOrder,
    onStreaming,
    keepText,
  });
  return { source, report: source.report, close: () => source.close() };
}

/** The names of the columns of a table in a database. */
export async function dataHeader(url: string, table: string | undefined): Promise<string[]> {
  if (!isDatabaseUrl(url)) throw notADatabase(url);
  return (await import('./database.ts')).databaseHeader(url, tableNamed(table));
}

function tableNamed(table: string | undefined): string {
  if (table !== undefined) return table;
  throw new InputError('A postgres:// or clickhouse:// URL needs --table. Other URLs are not read.');
}

function notADatabase(path: string): InputError {
  return new InputError(`--table is for a database URL, and ${path} is a file.`);
}

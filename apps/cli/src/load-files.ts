import { InputError } from '@blindmeans/errors/index';
import { type DataFile, openFile } from '@blindmeans/table/files/open';
import { refuseRepeats } from '@blindmeans/table/files/several';
import { type Table, rowCount } from '@blindmeans/table/table';
import { formatFrom } from './data-options.ts';
import { type Loading, type Reading, planReading } from './plan-reading.ts';
import type { RunFlags } from './run-options.ts';

/** One table per file, each with just the columns that the run needs. Bad options are refused before a row is read. */
export async function loadFiles(
  paths: readonly string[],
  flags: RunFlags,
  loading: Loading,
): Promise<{ tables: Table[] } & Pick<Reading, 'header' | 'choice'>> {
  await refuseRepeats(paths);
  const files: DataFile[] = [];
  for (const path of paths) files.push(await openFile(path, formatFrom(flags), loading.schema));
  const reading = await planReading(flags, loading, () => files[0].header);
  const { keepGaps, keepText, compact, header, choice } = reading;
  // Bare names tell the reader that nothing but hope says that they hold numbers.
  const bare = header && reading.columns.every((column) => Object.keys(column).length === 1);
  const columns = bare ? reading.columns.map(({ name }) => name) : reading.columns;
  const tables: Table[] = [];
  for (const file of files) {
    const { table, report } = await file.read({
      columns,
      weight: flags.weight,
      compact,
      keepGaps,
      keepText,
      undeclared: header !== undefined,
    });
    reading.review(report);
    tables.push(table);
  }
  if (header && tables.every((table) => rowCount(table) === 0)) {
    throw new InputError(`${files[0].name} has a header but no rows.`);
  }
  return { tables, header, choice };
}

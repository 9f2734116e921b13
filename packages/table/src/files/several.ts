// Several files as the rows of one holder.
import { realpath, stat } from 'node:fs/promises';
import { sep } from 'node:path';
import { InputError } from '@blindmeans/errors/index';
import type { ReadReport, Tally } from '../report.ts';

/** A file that is pooled twice would put each of its rows in twice, and so halve their protection. */
export async function refuseRepeats(paths: readonly string[]): Promise<void> {
  const places = await Promise.all(
    paths.map(async (path) => {
      const found = await stat(path, { bigint: true }).catch(() => undefined);
      if (!found) return { real: path, id: path === '-' ? path : undefined };
      const real = await realpath(path).catch(() => path);
      return { real, id: found.ino ? `${found.dev}:${found.ino}` : real };
    }),
  );
  const repeat = places.findIndex(({ real, id }, i) =>
    places.some(
      (other, j) => (j < i && id !== undefined && other.id === id) || real.startsWith(other.real + sep),
    ),
  );
  if (repeat >= 0)
    throw new InputError(`${paths[repeat]} is given twice, which would count each of its rows twice.`);
}

/** Of files that were read with the same columns. A line's number would not say which file, so it is dropped. */
export function pooledReport(reports: readonly ReadReport[]): ReadReport {
  const [first] = reports;
  if (reports.length === 1) return first;
  const total = (count: (report: ReadReport) => number): number =>
    reports.reduce((sum, each) => sum + count(each), 0);
  const tally = (of: (report: ReadReport) => Tally): Tally => ({
    count: total((report) => of(report).count),
    text: reports.map(of).find(({ count }) => count > 0)?.text,
  });
  return {
    ...first,
    name: `${first.name} and ${reports.length - 1} more`,
    rows: total(({ rows }) => rows),
    kept: total(({ kept }) => kept),
    records: total(({ records }) => records),
    columns: first.columns.map((column, c) => ({
      ...column,
      missing: tally(({ columns }) => columns[c].missing),
      unreadable: tally(({ columns }) => columns[c].unreadable),
      clipped: tally(({ columns }) => columns[c].clipped),
      rounded: tally(({ columns }) => columns[c].rounded),
    })),
    notes: reports.flatMap(({ name, notes }) => notes.map((note) => `in ${name}, ${note}`)),
  };
}

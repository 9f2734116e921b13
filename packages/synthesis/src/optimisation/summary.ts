// A model as people read it: what its rows look like.
import type { Result } from '@blindmeans/engine/result';
import type { Sampler, Summary } from '@blindmeans/engine/uses';
import { seededRandom } from '@blindmeans/numerics/random';
import { argMax } from '@blindmeans/numerics/vectors';
import { type Column, isCategorical, isList } from '@blindmeans/table/column';
import { formatCell } from '@blindmeans/table/format-cell';

const SUMMARY_ROWS = 4000;

export function describeRows({ columns }: Result, sampler: Sampler, notes: readonly string[] = []): Summary {
  const rows = sampler.rows(SUMMARY_ROWS, seededRandom(0, 'summary'), 0);
  const lines = columns.map((column, c) => [
    column.name,
    ...typical(
      column,
      Float64Array.from(rows, (row) => Number(row[c])),
    ),
  ]);
  return {
    tables: [{ title: 'The synthetic rows', header: ['column', 'typical', 'detail'], rows: lines }],
    notes: [`About ${sampler.size} records.`, ...notes],
  };
}

function typical(column: Column, cells: Float64Array): string[] {
  const values = cells.filter((cell) => !Number.isNaN(cell));
  if (isList(column) || values.length === 0) return ['', ''];
  const gaps =
    values.length < cells.length
      ? `; ${Math.round(100 - (100 * values.length) / cells.length)}% missing`
      : '';
  if (isCategorical(column)) {
    const counts = new Float64Array(column.values.length);
    for (const code of values) counts[code]++;
    const top = argMax(counts);
    const share = counts[top] / cells.length;
    return [column.values[top], `${Math.round(100 * share)}% of rows${gaps}`];
  }
  values.sort();
  const [low, middle, high] = [0.05, 0.5, 0.95].map((p) =>
    formatCell(column, values[Math.floor(p * values.length)]),
  );
  return [middle, `90% from ${low} to ${high}${gaps}`];
}

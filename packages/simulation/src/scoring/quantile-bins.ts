// Bins for scoring, cut where the real rows are. Equal bins would put a skewed column in one, and hide its error.
import { countBelow } from '@blindmeans/numerics/sorted';
import { range, sum } from '@blindmeans/numerics/vectors';
import { isCategorical } from '@blindmeans/table/column';
import { valuesWithGaps } from '@blindmeans/table/encoded';
import { type Table, rowCount } from '@blindmeans/table/table';
import type { Coder } from './marginal-distance.ts';

const PARTS = 20;

/** Quantiles are read from at most about this many evenly spaced rows. */
const MOST_ROWS = 200_000;

/** The values that part a numeric column's records, less its gaps, into equal numbers. They may repeat. */
export function quantilesOf(table: Table, column: number, parts: number): number[] {
  const stride = Math.ceil(rowCount(table) / MOST_ROWS);
  const weightOf = new Map<number, number>();
  for (const block of table.blocks) {
    const values = valuesWithGaps(block, column);
    for (let r = 0; r < block.length; r += stride)
      weightOf.set(values[r], (weightOf.get(values[r]) ?? 0) + (block.weights?.[r] ?? 1));
  }
  weightOf.delete(NaN);
  const values = Float64Array.from(weightOf.keys()).sort();
  const weights = values.map((value) => weightOf.get(value) ?? 0);
  const total = sum(weights);
  let reached = 0;
  const upTo = weights.map((weight) => (reached += weight));
  return range(total > 0 ? parts - 1 : 0).map((i) => values[countBelow(upTo, (total * (i + 1)) / parts)]);
}

/** A bin ends at each 20-quantile and includes it. A value that is two of them has a bin to itself, as gaps do. */
export function quantileCoders(table: Table): Coder[] {
  return table.columns.map((column, c): Coder => {
    if (isCategorical(column)) {
      const gap = column.values.length;
      return { size: gap + 1, codeOf: (value) => (Number.isNaN(value) ? gap : value) };
    }
    const quantiles = quantilesOf(table, c, PARTS);
    return {
      size: PARTS + 1,
      codeOf(value) {
        if (Number.isNaN(value)) return PARTS;
        const below = countBelow(quantiles, value);
        return quantiles[below + 1] === value ? below + 1 : below;
      },
    };
  });
}

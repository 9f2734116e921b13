// A uniform grid over numeric columns, in their own units. Cells are numbered in row-major order.
import { clamp, product } from '@blindmeans/numerics/vectors';
import type { Axis, Curator } from '@blindmeans/privacy/mechanism';
import type { BoundedNumericColumn } from '@blindmeans/table/column';
import { z } from 'zod';

/** One entry per column. Bin b of column c starts at low[c] + b width[c]. */
export const gridSchema = z
  .object({
    low: z.array(z.number()),
    width: z.array(z.number().positive()),
    bins: z.array(z.int().min(1)),
  })
  .refine(
    ({ low, width, bins }) => low.length === width.length && low.length === bins.length,
    'low, width and bins must be equally long',
  );

export type Grid = z.infer<typeof gridSchema>;

/** The grid that cuts each column's range into that many equal bins. */
export function gridOfBins(columns: readonly BoundedNumericColumn[], bins: readonly number[]): Grid {
  return {
    low: columns.map((column) => column.min),
    // A constant column has one bin, of any width.
    width: columns.map(({ min, max }, c) => Math.min(Number.MAX_VALUE, max / bins[c] - min / bins[c]) || 1),
    bins: [...bins],
  };
}

/** The grid of cubes of this side that covers the columns' ranges from their low ends. */
export function gridOfWidth(columns: readonly BoundedNumericColumn[], width: number): Grid {
  return {
    low: columns.map((column) => column.min),
    width: columns.map(() => width),
    bins: columns.map(({ min, max }) => Math.max(1, Math.ceil(max / width - min / width))),
  };
}

export function cellCount(grid: Grid): number {
  return product(grid.bins);
}

/** The cell of an encoded row. Values outside the grid join its edge. */
export function cellOf({ low, width, bins }: Grid, row: ArrayLike<number>): number {
  let cell = 0;
  for (let c = 0; c < bins.length; c++) {
    cell = cell * bins[c] + clamp(Math.floor((row[c] - low[c]) / width[c]), 0, bins[c] - 1);
  }
  return cell;
}

/** The noisy count of every cell. Negative counts are kept: in a sum they cancel the positive noise. */
export async function measureGrid(curator: Curator, grid: Grid, share: number): Promise<Float64Array> {
  const axes = grid.bins.flatMap((bins, feature): Axis[] =>
    bins === 1 ? [] : [{ by: 'width', feature, start: grid.low[feature], width: grid.width[feature], bins }],
  );
  const [{ values }] = await curator.measure([{ query: { kind: 'histogram', axes }, share }], {
    stage: 'grid counts',
  });
  return values;
}

// A dbscan result, and how it is shown and applied.
import type { Result } from '@blindmeans/engine/result';
import type { Labeler, Summary } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { codesOfCell } from '@blindmeans/numerics/row-major';
import { isNumeric } from '@blindmeans/table/column';
import { z } from 'zod';
import { type Grid, cellCount, cellOf, gridSchema } from '../grid/grid.ts';
import { shownValue } from '../steps/numeric-columns.ts';

const cells = z.array(z.int().min(0));

export const spansModel = z.object({
  grid: gridSchema,
  /** The noisy count, over a cell and its neighbours, that makes it part of a span. */
  threshold: z.number(),
  spans: z.array(z.object({ size: z.number(), cells: cells.min(1) })),
  /** The noisy counts that are not 0. Left out when there are too many to save. */
  histogram: z.object({ cells, counts: z.array(z.number()) }).optional(),
});

export type SpansModel = z.infer<typeof spansModel>;

function checkModel({ columns, model: { grid, spans } }: Result<SpansModel>): void {
  const count = cellCount(grid);
  const fits = grid.bins.length === columns.length && columns.every(isNumeric);
  if (!fits || !spans.every((span) => span.cells.every((cell) => cell < count))) {
    throw new InputError("The result's spans do not match its grid and columns.");
  }
}

/** A row's cluster is the number of the span that holds its cell, or `noise`. */
export function spanLabeler(result: Result<SpansModel>): Labeler {
  checkModel(result);
  const { grid, spans } = result.model;
  const spanOf = new Map<number, number>();
  spans.forEach((span, number) => span.cells.forEach((cell) => spanOf.set(cell, number)));
  return {
    heading: 'cluster',
    columns: result.columns,
    clusters: spans.length,
    label: (row) => String(spanOf.get(cellOf(grid, row)) ?? 'noise'),
  };
}

export function describeSpans(result: Result<SpansModel>): Summary {
  checkModel(result);
  const { columns, model } = result;
  const header = [
    'cluster',
    'size',
    'cells',
    ...columns.flatMap(({ name }) => [`${name} from`, `${name} to`]),
  ];
  const rows = model.spans.map(({ size, cells }, number) => [
    number,
    Math.max(0, Math.round(size)),
    cells.length,
    ...boundingBox(model.grid, cells).flatMap((ends, c) => ends.map((end) => shownValue(columns[c], end))),
  ]);
  const note = `The grid has ${model.grid.bins.join(' × ')} cells. A cell is in a span if it and its neighbours have a noisy count of ${Math.ceil(model.threshold)} or more.`;
  return { tables: [{ header, rows }], notes: [note] };
}

function boundingBox({ low, width, bins }: Grid, cells: readonly number[]): number[][] {
  const box = bins.map(() => [Infinity, -Infinity]);
  for (const cell of cells) {
    codesOfCell(bins, cell).forEach((bin, c) => {
      box[c][0] = Math.min(box[c][0], low[c] + bin * width[c]);
      box[c][1] = Math.max(box[c][1], low[c] + (bin + 1) * width[c]);
    });
  }
  return box;
}

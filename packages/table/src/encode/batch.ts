// Some rows on their way in, by column. Every kind of input is brought to this form.
import { type Cell, isBlankRow } from '../cells/cell.ts';

export interface BatchColumn {
  /** Cells already read as plain numbers, or NaN for those in `cells`. The next batch may reuse the memory. */
  readonly numbers?: Float64Array;
  readonly cells: ArrayLike<Cell>;
}

export interface Batch {
  readonly length: number;
  /** Each row's line or row number, from 1. */
  readonly lines: ArrayLike<number>;
  /** The columns that were asked for, in that order. */
  readonly columns: readonly BatchColumn[];
  /** All the cells of each row, from inputs that come by row. */
  readonly rows?: readonly ArrayLike<Cell>[];
}

/** Rows in a batch from inputs that leave the choice to us. */
export const BATCH_ROWS = 8192;

/** The same, but fewer where rows are so wide that a batch would take much room. */
export function batchRows(width: number): number {
  return Math.max(1, Math.min(BATCH_ROWS, Math.floor(2 ** 18 / width)));
}

export function batchOfRows(
  rows: readonly ArrayLike<Cell>[],
  lines: ArrayLike<number>,
  indices: readonly number[],
): Batch {
  const columns = indices.map((index) => ({ cells: rows.map((row) => row[index]) }));
  return { length: rows.length, lines, columns, rows };
}

export function linesFrom(first: number, count: number): Float64Array {
  return new Float64Array(count).map((_, r) => first + r);
}

/** For text and spreadsheets, where a blank row is only spacing. */
export function batchWithoutBlanks(
  rows: readonly (readonly Cell[])[],
  lines: ArrayLike<number>,
  indices: readonly number[],
): Batch {
  const filled = [...rows.keys()].filter((r) => !isBlankRow(rows[r]));
  return batchOfRows(
    filled.map((r) => rows[r]),
    filled.map((r) => lines[r]),
    indices,
  );
}

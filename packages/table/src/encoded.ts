// Tables from cells that are already numbers, category indices or lists of indices. Nothing is checked here.
import { type Column, isList } from './column.ts';
import { placeholderOf } from './encode/admit.ts';
import { BLOCK_ROWS, type Block, EMPTY, GAP, type Table, blockOf, listsOf } from './table.ts';

/** NaN is a gap. */
export type EncodedRow = ArrayLike<number | readonly number[]>;

export function encodedTable(
  columns: readonly Column[],
  rows: readonly EncodedRow[],
  weights?: readonly number[],
): Table {
  const blocks: Block[] = [];
  for (let start = 0; start < rows.length; start += BLOCK_ROWS) {
    const slice = rows.slice(start, start + BLOCK_ROWS);
    const cells = columns.map((column, c) =>
      isList(column)
        ? listsOf(slice.map((row) => row[c] as readonly number[]))
        : new Float64Array(slice.map((row) => row[c] as number)),
    );
    const blockWeights = weights && new Float64Array(weights.slice(start, start + BLOCK_ROWS));
    const marks = cells.map((values, c) =>
      values instanceof Float64Array ? markGaps(values, columns[c]) : undefined,
    );
    blocks.push(blockOf(slice.length, cells, blockWeights, marks.some(Boolean) ? marks : undefined));
  }
  return { columns, blocks };
}

/** Puts the column's placeholder in place of each NaN, and returns the marks if there was one. */
export function markGaps(values: Float64Array, column: Column): Uint8Array | undefined {
  if (!values.includes(NaN)) return undefined;
  const marks = Uint8Array.from(values, (x) => (Number.isNaN(x) ? EMPTY : 0));
  const placeholder = placeholderOf(column);
  for (let r = 0; r < values.length; r++) if (marks[r]) values[r] = placeholder;
  return marks;
}

/** A column's values, with NaN for each gap. */
export function valuesWithGaps(block: Block, column: number): Float64Array {
  const [values, marks] = [block.values(column), block.marks?.[column]];
  return marks ? values.map((x, r) => (marks[r] & GAP ? NaN : x)) : values;
}

/** Each row of a table without list columns, in one buffer that is reused. */
export function* rowsOf(table: Table): Generator<{ row: Float64Array; weight: number }> {
  const row = new Float64Array(table.columns.length);
  for (const block of table.blocks) {
    const cells = table.columns.map((_, c) => valuesWithGaps(block, c));
    for (let r = 0; r < block.length; r++) {
      for (let c = 0; c < row.length; c++) row[c] = cells[c][r];
      yield { row, weight: block.weights?.[r] ?? 1 };
    }
  }
}

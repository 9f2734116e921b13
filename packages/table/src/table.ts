import type { Column } from './column.ts';
import type { Person } from './people/person.ts';

/** Most rows in a block. Work on one block is short, so a long query can yield between blocks. */
export const BLOCK_ROWS = 65_536;

/** Most records (rows times their weights) at one holder. With it, every sum of a query stays below 2^53. */
export const MAX_RECORDS = 2 ** 31;

/** The cells of a list column: row r holds `symbols[starts[r]]` up to, not including, `symbols[starts[r + 1]]`. */
export interface Lists {
  readonly starts: Uint32Array;
  readonly symbols: Int32Array;
}

/** The marks that a cell can have. It is missing; it holds something that its column cannot; it was out of bounds. */
export const EMPTY = 1;
export const TEXT = 2;
export const CLIPPED = 4;

/** `mark & GAP` is not 0 for a cell that has no value. */
export const GAP = EMPTY | TEXT;

/** Up to BLOCK_ROWS rows, by column. Never changed once made. */
export interface Block {
  readonly length: number;
  /**
   * Finite numbers within the declared bounds, or category indices. A block that has to decode them uses
   * `scratch`, of BLOCK_ROWS entries, if there is one. A gap holds the allowed value nearest to 0, so no loop
   * ever meets a NaN.
   */
  values(column: number, scratch?: Float64Array): Float64Array;
  lists(column: number): Lists;
  /** How many distinct records each row stands for, as whole numbers from 0; one each if absent. */
  readonly weights?: Float64Array;
  /** For each column that has any, each row's mark or 0. */
  readonly marks?: readonly (Uint8Array | undefined)[];
  /** What the gaps of an undeclared column held, where that was kept so that it could become categories. */
  readonly texts?: readonly (readonly (string | undefined)[] | undefined)[];
}

/** Encoded rows in memory. Never changed once made, so derived forms may be cached against it. */
export interface Table {
  readonly columns: readonly Column[];
  readonly blocks: readonly Block[];
  /** Set if these are the records that people's rows were folded or capped into, under this rule. */
  readonly person?: Person;
}

export function blockOf(
  length: number,
  cells: readonly (Float64Array | Lists)[],
  weights?: Float64Array,
  marks?: Block['marks'],
): Block {
  return {
    length,
    weights,
    marks,
    // Callers ask by the column's declared type, which decides what is stored.
    values: (column) => cells[column] as Float64Array,
    lists: (column) => cells[column] as Lists,
  };
}

export function listsOf(rows: readonly ArrayLike<number>[]): Lists {
  const starts = new Uint32Array(rows.length + 1);
  rows.forEach((row, r) => (starts[r + 1] = starts[r] + row.length));
  const symbols = new Int32Array(starts[rows.length]);
  rows.forEach((row, r) => symbols.set(row, starts[r]));
  return { starts, symbols };
}

export function rowCount(table: Table): number {
  return table.blocks.reduce((rows, block) => rows + block.length, 0);
}

/** Rows times their weights. */
export function recordCount(table: Table): number {
  let records = 0;
  for (const { length, weights } of table.blocks) {
    records += weights ? weights.reduce((total, weight) => total + weight, 0) : length;
  }
  return records;
}

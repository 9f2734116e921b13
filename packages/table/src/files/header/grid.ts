// The first rows of a file, among which its header is looked for.
import { type Cell, cellText, isBlankRow } from '../../cells/cell.ts';

/** How many rows from the top are looked at. */
export const HEADER_SEARCH_ROWS = 60;

/** Splits nothing: a file of one column may have decimal commas without quotes. */
export const NO_DELIMITER = '\x1f';

export interface Row {
  /** The line that it starts on, and the one after its last. */
  readonly line: number;
  readonly nextLine: number;
  /** Trimmed. */
  readonly cells: readonly string[];
  /** How many cells hold something, and how many there are up to the last that does. */
  readonly filled: number;
  readonly extent: number;
  readonly startsWithQuote?: boolean;
  /** Whether a space follows the first delimiter, as in a sentence. */
  readonly spaced: boolean;
}

/** The rows, blank ones included, as one delimiter splits them. A sheet has no delimiter. */
export interface Grid {
  readonly rows: readonly Row[];
  readonly delimiter?: string;
  /** False if an option gave the delimiter. */
  readonly guessed?: boolean;
  /** Whether the first line is one such as `sep=;`. */
  readonly declares?: boolean;
}

export interface Top {
  /** In order of preference. Each has one row more than is looked at, if the file has. */
  readonly grids: readonly Grid[];
  /** Whether the rows are so long that fewer than that could be fetched. */
  readonly cutShort?: boolean;
  /** The grids that the file would have without these lines. The others keep their numbers. */
  without(row: Row): readonly Grid[];
}

export function rowOf(raw: readonly Cell[], line: number, nextLine = line + 1): Row {
  const cells = Array.from(raw, (cell) => cellText(cell).trim());
  const filled = isBlankRow(cells) ? 0 : cells.reduce((count, cell) => count + Number(cell !== ''), 0);
  const extent = filled && cells.findLastIndex(Boolean) + 1;
  return { line, nextLine, cells, filled, extent, spaced: cellText(raw[1]).startsWith(' ') };
}

/** Whether a row has a cell for each name, and nothing beyond them. Spare delimiters at the end are harmless. */
export function fits(header: Pick<Row, 'cells' | 'extent'>, cells: readonly Cell[]): boolean {
  if (cells.length < header.extent) return false;
  for (let c = header.cells.length; c < cells.length; c++) if (!isBlankRow([cells[c]])) return false;
  return true;
}

/** R puts each row's name before its cells, and none in the header. No row fits both in this way and as it is. */
export function fitsAfterName(header: Pick<Row, 'cells'>, cells: readonly Cell[]): boolean {
  return cells.length === header.cells.length + 1 && !isBlankRow(cells.slice(-1));
}

/** Whether a blank row follows. */
export function isSetOff({ rows }: Grid, row: Row): boolean {
  return rows[rows.indexOf(row) + 1]?.filled === 0;
}

/** True of no rows. */
export function mostly<T>(rows: readonly T[], test: (row: T) => boolean): boolean {
  return 2 * rows.filter(test).length >= rows.length;
}

/** For work on a row that each of many guesses needs. */
export function perRow<T>(work: (row: Row) => T): (row: Row) => T {
  const known = new WeakMap<Row, T>();
  return (row) => {
    if (!known.has(row)) known.set(row, work(row));
    // It has just been set.
    return known.get(row) as T;
  };
}

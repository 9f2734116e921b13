// CSV that any reader takes back as it was, and that a spreadsheet shows without running any of it.
import { type Cell, cellText } from './cells/cell.ts';
import { type Column, type ListColumn, isList } from './column.ts';
import type { EncodedRow } from './encoded.ts';
import { spellCell } from './format-cell.ts';

const FORMULA = /^[\t\r]|^\s*[=+\-@＝＋－＠]/;
const SIGNED_NUMBER = /^\s*[+-](?:[\d.,'\s\p{Sc}]*(?:e[+-]?\d+)?%?|inf|infinity)$/iu;
// Semicolons, tabs and pipes too, since a spreadsheet may be set to split on them.
const NEEDS_QUOTES = /[",;|\t\r\n]|^\s|\s$/;

/** One line, with its line end. Text that a spreadsheet would take for a formula gets an apostrophe in front. */
export function csvLine(cells: readonly Cell[]): string {
  // A lone empty cell would look like a blank line.
  return `${cells.map(csvField).join(',') || '""'}\n`;
}

/** An encoded row in the schema's own values. */
export function formatRow(columns: readonly Column[], row: EncodedRow): string[] {
  // A column's type decides what its cell holds.
  return columns.map((column, c) =>
    isList(column) ? formatList(column, row[c] as readonly number[]) : spellCell(column, row[c] as number),
  );
}

function formatList({ symbols }: ListColumn, indices: readonly number[]): string {
  const items = indices.map((index) => symbols[index]);
  const plain = items.length > 0 && items.every((item) => /^[^\s[=+\-@]\S*$/.test(item));
  return plain ? items.join(' ') : JSON.stringify(items);
}

function csvField(cell: Cell): string {
  const text = cellText(cell);
  const inert = FORMULA.test(text) && !SIGNED_NUMBER.test(text) ? `'${text}` : text;
  return NEEDS_QUOTES.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

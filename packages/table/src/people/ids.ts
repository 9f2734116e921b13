// Which cells name a person. An id is its exact text: `007` is not `7`, and no long number is rounded.
import { type Cell, cellText } from '../cells/cell.ts';

/** How exports spell a missing cell, in lower case. It is a plain ASCII list so that a database can apply it too. */
export const ABSENT_TEXTS: readonly string[] =
  String.raw`|na|n/a|#n/a|<na>|nan|nat|null|(null)|\n|none|nil|missing|undefined|(blank)|?|.|-`.split('|');

const ABSENT = new Set(ABSENT_TEXTS);

/** Were these an id, rows of many people would be folded into one record. */
export function isAbsent(text: string): boolean {
  // Most ids end in a digit, and none of these does.
  const last = text.charCodeAt(text.length - 1);
  if (last >= 48 && last <= 57) return false;
  let [start, end] = [0, text.length];
  while (text[start] === ' ') start++;
  while (end > start && text[end - 1] === ' ') end--;
  return ABSENT.has(text.slice(start, end).toLowerCase());
}

/** Undefined if the cell has none. */
export function idOf(cell: Cell): string | undefined {
  const text = cellText(cell);
  return isAbsent(text) ? undefined : text;
}

/** Why an id may not be what it was before some export, as the end of a sentence about it. */
export function doubtAbout(id: string): string | undefined {
  if (id !== id.trim())
    return 'have spaces around them. Ids compare as exact text, so one person may count as two';
  if (/^\d(?:[.,]\d+)?e\+\d+$/i.test(id))
    return 'seem to have been rounded by a spreadsheet, so several people may count as one';
  if (/^\d+\.0+$/.test(id))
    return 'end in .0. Ids compare as exact text, so one who also appears without it counts as two';
  return undefined;
}

// A last row of totals is no record: it depends on every other, and would be read as one more.
import { type Cell, cellText, shown } from '../cells/cell.ts';

const TOTALS =
  /^(?:(?:grand |sub)?total(?:s|e|t| général)?|sum|summe|gesamt(?:ergebnis)?|totaal|average|mean):?$/i;

/** It is only pointed out, since to pass over the last row would let one more record change what is read. */
export function totalsNote(lastRow: readonly Cell[]): string[] {
  const label = lastRow.map((cell) => cellText(cell).trim()).find(Boolean) ?? '';
  if (!TOTALS.test(label)) return [];
  return [
    `the last row starts with ${shown(label)}, and was read as a record. If it sums up the others, remove it`,
  ];
}

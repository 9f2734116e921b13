// Whether a line is column names or a record. Names are published, so a record must not pass for them.
import { looksLikeTime } from '../../cells/calendar.ts';
import { looksLikeDate } from '../../cells/dates.ts';
import { looksLikeNumber } from '../../cells/numbers.ts';
import { type Row, mostly, perRow } from './grid.ts';

/** Spelt as programs write them, since `Na` and `missing` may well be names. */
const GAP_OR_TRUTH = /^(?:NA|N\/A|n\/a|NaN|nan|NaT|NULL|null|<NA>|#N\/A|\\N|\?|[Tt]rue|TRUE|[Ff]alse|FALSE)$/;
const ADDRESS_OR_UUID = /^[^\s@]+@[^\s@.]+\.\S+$|^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
export const YEAR = /^(?:19|20)\d\d$/;
const MAX_VALUE_LENGTH = 400;

export function isValue(cell: string): boolean {
  if (cell.length > MAX_VALUE_LENGTH) return false;
  if (GAP_OR_TRUTH.test(cell) || ADDRESS_OR_UUID.test(cell)) return true;
  return (
    /\p{Nd}/u.test(cell) &&
    (looksLikeNumber(cell.replace(/\s?%$/, '')) || looksLikeDate(cell) || looksLikeTime(cell))
  );
}

export const valuesOf = perRow((row) => row.cells.filter(isValue));

/** Whether nothing but the line's place says that it is a header. `below` are the rows under it. */
export function mayBeRecord(row: Row, below: readonly Row[]): boolean {
  const values = valuesOf(row);
  if (values.length === 0) return recursBelow(row, below) && !namesValues(row, below);
  // Data frames call columns that have no names 0, 1, 2 and so on.
  if (row.filled > 1 && row.cells.filter(Boolean).every((cell, c) => cell === String(c))) return false;
  return !(values.every((cell) => YEAR.test(cell)) && (isSeries(values) || namesValues(row, below)));
}

/** Whether names that were asked for, but stand in no schema, may have been copied from a record. */
export function mayBeCopied(row: Row, names: readonly string[]): boolean {
  const values = valuesOf(row);
  if (!names.some(isValue) || values.every((cell) => YEAR.test(cell))) return false;
  return !isSeries(values) && !(values.length > 1 && values.every((cell, c) => cell === String(c)));
}

/** Three or more numbers in equal steps, such as years or wavelengths. */
function isSeries(values: readonly string[]): boolean {
  const steps = values.slice(1).map((cell, c) => Number(cell) - Number(values[c]));
  return steps.length > 1 && steps.every((step) => step > 0 && step === steps[0]);
}

/** Whether a word stands over a column of numbers or dates. */
function namesValues({ cells }: Row, below: readonly Row[]): boolean {
  const holdsValues = (c: number): boolean => mostly(below, (row) => isValue(row.cells[c] ?? ''));
  return below.length > 0 && cells.some((cell, c) => cell !== '' && !isValue(cell) && holdsValues(c));
}

/** Whether one of its cells turns up again in its column. Files that were joined repeat the whole header. */
function recursBelow({ cells, filled }: Row, below: readonly Row[]): boolean {
  const shared = below.map((row) => cells.filter((cell, c) => cell !== '' && cell === row.cells[c]).length);
  return shared.some((count) => count > 0 && count < filled) || shared.filter(Boolean).length > 2;
}

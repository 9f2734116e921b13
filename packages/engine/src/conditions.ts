// From a question in the columns' own values to encoded cells.
import { InputError } from '@blindmeans/errors/index';
import { parseIsoDate } from '@blindmeans/table/cells/calendar';
import { type Column, type NumericColumn, isCategorical, isList } from '@blindmeans/table/column';
import { MS_PER_DAY } from '@blindmeans/table/format-cell';
import { columnIndex } from './choose-columns.ts';
import type { Where } from './uses.ts';

export type Condition =
  /** Both ends are included, and either may be infinite. */
  | { readonly column: number; readonly low: number; readonly high: number }
  /** Any of these categories, or for a list column this run of symbols. */
  | { readonly column: number; readonly codes: readonly number[] };

export function conditionsOf(columns: readonly Column[], where: Where): Condition[] {
  return Object.entries(where).map(([name, wanted]) => {
    const index = columnIndex(columns, name);
    const column = columns[index];
    const values = typeof wanted === 'object' ? wanted : [wanted];
    if (isList(column))
      return { column: index, codes: values.map((value) => codeOf(name, column.symbols, value)) };
    if (isCategorical(column)) {
      return {
        column: index,
        codes: [...new Set(values.map((value) => codeOf(name, column.values, value)))],
      };
    }
    if (values.length < 1 || values.length > 2) {
      throw new InputError(`Column "${name}" is numeric: give one value, or a range of two.`);
    }
    const low = endOf(column, values[0], -Infinity);
    const high = endOf(column, values[values.length - 1], Infinity);
    if (low > high) throw new InputError(`The range for "${name}" runs backwards: ${values.join(' to ')}.`);
    return { column: index, low, high };
  });
}

/** A workload may ask about each of a hundred thousand values in turn. */
const codesByList = new WeakMap<readonly string[], Map<string, number>>();

function codeOf(name: string, allowed: readonly string[], value: string | number): number {
  const codes = codesByList.get(allowed) ?? new Map(allowed.map((text, index) => [text, index]));
  codesByList.set(allowed, codes);
  const code = codes.get(String(value));
  if (code !== undefined) return code;
  const listed = allowed.length > 20 ? [...allowed.slice(0, 20), '...'] : allowed;
  throw new InputError(`Column "${name}" has no value "${value}". Its values are: ${listed.join(', ')}.`);
}

/** Typed for a date, 1985 or 198503 is not meant as a count of days. */
const YEAR_OR_MONTH = /^(?:1[89]|2[01])\d\d(?:\d\d)?$/;

/** An empty end is open. A day without a time, as the upper end, lasts until midnight. */
function endOf(column: NumericColumn, value: string | number, open: number): number {
  const given = String(value).trim();
  if (given === '') return open;
  // Read as a count of days, 20240301 would silently match nothing.
  const text = column.date ? given.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3') : given;
  let end = column.date && typeof value === 'string' && YEAR_OR_MONTH.test(text) ? NaN : Number(text);
  // Date.parse would take 30 February for a day in March.
  if (column.date && !Number.isNaN(parseIsoDate(text.slice(0, 10)))) {
    const zoneless = /^.{10}[T ][\d:.]+$/.test(text);
    end = Date.parse(zoneless ? `${text.replace(' ', 'T')}Z` : text) / MS_PER_DAY;
    if (text.length === 10 && open > 0 && !column.integer) end += 1 - 1 / MS_PER_DAY;
  }
  if (!Number.isNaN(end)) return end;
  throw new InputError(
    `"${given}" is not a ${column.date ? 'date (YYYY-MM-DD)' : 'number'}, as "${column.name}" needs.`,
  );
}

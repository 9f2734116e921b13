import { type CategoricalColumn, type NumericColumn, isCategorical } from './column.ts';

export const MS_PER_DAY = 86_400_000;

/** An encoded cell in the schema's own terms, as a reader would take it back. */
export function formatCell(column: NumericColumn | CategoricalColumn, value: number): string {
  if (Number.isNaN(value)) return '';
  if (isCategorical(column)) return column.values[value];
  if (!column.date) return String(value);
  const moment = new Date(Math.round(value * MS_PER_DAY));
  if (Number.isNaN(moment.getTime())) return String(value);
  const [day, time] = moment.toISOString().split('T');
  return column.integer || Number.isInteger(value) ? day : `${day}T${time}`;
}

/** The same for a cell of a whole column, which is spelt one way throughout: with a time, or with all its decimals. */
export function spellCell(column: NumericColumn | CategoricalColumn, value: number): string {
  const text = formatCell(column, value);
  if (isCategorical(column) || column.integer || text === '') return text;
  if (column.date) return /\d-\d\d$/.test(text) ? `${text}T00:00:00.000Z` : text;
  return column.decimals === undefined ? text : value.toFixed(column.decimals);
}

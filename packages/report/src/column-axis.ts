import type { NumericColumn } from '@blindmeans/table/column';
import { MS_PER_DAY } from '@blindmeans/table/format-cell';

export interface ColumnAxis {
  readonly type: 'temporal' | 'quantitative';
  readonly scale: { type?: 'utc'; zero?: boolean; domain?: [number, number] };
  readonly title: string | null;
}

/** A column's value as a chart takes it: dates in milliseconds. */
export function plotted(column: NumericColumn, value: number): number {
  return column.date ? value * MS_PER_DAY : value;
}

/** An axis in a column's own units, over `span` if one is given and otherwise over the values drawn. */
export function columnAxis(
  column: NumericColumn,
  titled: boolean,
  span?: readonly [number, number],
): ColumnAxis {
  const domain =
    span && ({ domain: [plotted(column, span[0]), plotted(column, span[1])] } satisfies ColumnAxis['scale']);
  const title = titled ? column.name : null;
  return column.date
    ? { type: 'temporal', scale: { type: 'utc', ...domain }, title }
    : { type: 'quantitative', scale: { zero: false, ...domain }, title };
}

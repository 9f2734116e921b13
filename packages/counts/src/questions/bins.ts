// The bins that counts are kept in, and their names.
import { type Attribute, attributeSize, attributesOf } from '@blindmeans/engine/attributes';
import {
  type BoundedNumericColumn,
  type Column,
  isCategorical,
  isList,
  isNumeric,
} from '@blindmeans/table/column';
import { formatCell } from '@blindmeans/table/format-cell';

/** A column of at most this many whole numbers gets a bin for each, so that no range cuts a bin. */
const MOST_WHOLE_BINS = 256;

function binned(column: Column, defaultBins: number): Column {
  if (!isNumeric(column) || !column.integer || column.bins !== undefined) return column;
  const values = attributeSize(column, Infinity);
  return { ...column, bins: values <= MOST_WHOLE_BINS ? values : defaultBins };
}

export function countAttributes(columns: readonly Column[], defaultBins: number): Attribute[] {
  return attributesOf(
    columns.map((column) => binned(column, defaultBins)),
    defaultBins,
  );
}

/** The attributes' sizes, for a plan: it refuses list columns, and a column may still lack its bounds. */
export function plannedSizes(columns: readonly Column[], defaultBins: number): number[] {
  attributesOf(columns.filter(isList), defaultBins);
  return columns.map((column) => attributeSize(binned(column, defaultBins), defaultBins));
}

/** The least value of a bin other than the first. */
export function binStart({ axis }: Attribute, code: number): number {
  if (axis.by !== 'width' && axis.by !== 'edges') throw new RangeError('Attributes have width or edges axes');
  return axis.by === 'width' ? axis.start + code * axis.width : axis.edges[code - 1];
}

/** The first and last value of the bins from `from` to below `to`. Real bins share their ends. */
export function binRange(
  column: BoundedNumericColumn,
  attribute: Attribute,
  from: number,
  to: number,
): [number, number] {
  const low = from === 0 ? column.min : binStart(attribute, from);
  return [low, to === attribute.size ? column.max : binStart(attribute, to) - (column.integer ? 1 : 0)];
}

/** Some bins as `query --where` would name them. Categories go by the first and last. */
export function binLabel(column: Column, attribute: Attribute, from: number, to = from + 1): string {
  if (isList(column)) return column.symbols[from];
  // A numeric column that has an attribute has bounds.
  const ends = isCategorical(column)
    ? [from, to - 1]
    : binRange(column as BoundedNumericColumn, attribute, from, to);
  return rangeLabel(column, ends[0], ends[1]);
}

export function rangeLabel(column: Column, low: number, high: number): string {
  if (isList(column)) return '';
  const text = (end: number): string =>
    Number.isFinite(end) ? formatCell(column, Number.isInteger(end) ? end : Number(end.toPrecision(10))) : '';
  return low === high ? text(low) : `${text(low)}${isCategorical(column) ? ' to ' : ':'}${text(high)}`;
}

// The bins that counts are kept in, and their names.
import { type Attribute, attributeSize, attributesOf, valueBins } from '@blindmeans/engine/attributes';
import type { Binning } from '@blindmeans/engine/bins/fit';
import { cutAbove } from '@blindmeans/engine/bins/line';
import {
  type BoundedNumericColumn,
  type Column,
  declaresBins,
  isCategorical,
  isList,
  isNumeric,
} from '@blindmeans/table/column';
import { formatCell } from '@blindmeans/table/format-cell';

/** A column of at most this many whole numbers gets a bin for each, so that no range cuts a bin. */
const MOST_WHOLE_BINS = 256;

const GAP_LABEL = '(missing)';

/** Half of the fitted bins go where the records are and half by width, since a range may end anywhere. */
export function countBinning(most: number): Binning {
  return { most, wholeValues: Math.max(most, MOST_WHOLE_BINS), evenness: 0.5 };
}

function binned(column: Column, defaultBins: number): Column {
  if (!isNumeric(column) || !column.integer || declaresBins(column)) return column;
  const values = valueBins(column, Infinity);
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
  if (to >= (attribute.gap ?? attribute.size)) return [low, column.max];
  const end = binStart(attribute, to);
  if (column.integer) return [low, end - 1];
  const last = to === 1 ? column.min : binStart(attribute, to - 1);
  return [low, end <= cutAbove(column, last) ? last : end];
}

/** Some bins as `query --where` would name them. Categories go by the first and last. */
export function binLabel(column: Column, attribute: Attribute, from: number, to = from + 1): string {
  if (isList(column)) return column.symbols[from];
  if (from === attribute.gap) return GAP_LABEL;
  // A numeric column that has an attribute has bounds.
  const ends = isCategorical(column)
    ? [from, to - 1]
    : binRange(column as BoundedNumericColumn, attribute, from, to);
  return rangeLabel(column, ends[0], ends[1]);
}

export function rangeLabel(column: Column, low: number, high: number): string {
  if (isList(column)) return '';
  const text = (end: number): string =>
    Number.isFinite(end) ? formatCell(column, Number.isInteger(end) ? end : tidy(end)) : '';
  return low === high ? text(low) : `${text(low)}${isCategorical(column) ? ' to ' : ':'}${text(high)}`;
}

/** Drops floating-point dust, such as the gap between a value and the cut just above it. */
function tidy(x: number): number {
  return Math.abs(x) < 1e-300 ? 0 : Number(x.toPrecision(10));
}

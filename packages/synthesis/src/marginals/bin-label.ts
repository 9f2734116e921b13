// Bins, named for people.
import { isCategorical, isList } from '@blindmeans/table/column';
import { formatCell } from '@blindmeans/table/format-cell';
import type { Domain } from './domain.ts';

/** A category, a single value, or a range written `low:high`, for the bins from `code` to `lastCode`. Gaps have no name. */
export function binLabel(
  { columns, attributes }: Domain,
  index: number,
  code: number,
  lastCode = code,
): string {
  const [column, { axis, size, gap }] = [columns[index], attributes[index]];
  if (code === gap) return '';
  if (isCategorical(column)) return column.values[code];
  if (isList(column) || (axis.by !== 'width' && axis.by !== 'edges')) return String(code);
  const { min = -Infinity, max = Infinity, integer } = column;
  const startOf = (bin: number): number =>
    axis.by === 'width' ? axis.start + bin * axis.width : axis.edges[bin - 1];
  const low = code === 0 ? min : startOf(code);
  const high = lastCode >= (gap ?? size) - 1 ? max : startOf(lastCode + 1) - Number(integer === true);
  const ends = integer ? [Math.ceil(low), Math.floor(high)] : [low, high].map(tidy);
  return [...new Set(ends.map((end) => formatCell(column, end + 0)))].join(':');
}

/** Drops floating-point dust, such as the gap between a value and the cut just above it. */
function tidy(x: number): number {
  return Math.abs(x) < 1e-300 ? 0 : Number(x.toPrecision(12));
}

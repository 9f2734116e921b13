import { Density } from '@blindmeans/engine/bins/density';
import { lineOf, roundest, usableCuts } from '@blindmeans/engine/bins/line';
import { columnFormat } from '@blindmeans/engine/format-number';
import { range } from '@blindmeans/numerics/vectors';
import { type Column, type NumericColumn, isBounded, isCategorical, isList } from '@blindmeans/table/column';
import { formatCell } from '@blindmeans/table/format-cell';

export const MOST_CHARTED_COLUMNS = 24;
const RANGES = 10;
const BULK_TAIL = 0.02;

/** Whole numbers get a bar each if there are no more than this. */
const MOST_SINGLE_VALUES = 16;

/** A part of a column that gets one bar. */
export interface Slice {
  readonly label: string;
  /** As a question asks for it. */
  readonly values: readonly (string | number)[];
  /** The largest encoded value in it. Slices rise. */
  readonly last: number;
}

export function slicesOf(column: Column): Slice[] {
  if (isList(column) || isCategorical(column)) {
    return (isList(column) ? column.symbols : column.values).map((label, last) => ({
      label,
      values: [label],
      last,
    }));
  }
  const { integer } = column;
  const first = integer ? Math.ceil(column.min ?? 0) : (column.min ?? 0);
  const width = integer ? Math.floor(column.max ?? 0) - first + 1 : (column.max ?? 0) - first;
  const count = width === 0 ? 1 : integer && width <= MOST_SINGLE_VALUES ? width : RANGES;
  const edges =
    (count === RANGES ? edgesOverBulk(column) : undefined) ??
    range(count + 1).map((i) => first + (integer ? Math.ceil((i * width) / count) : (i * width) / count));
  const show = column.date
    ? (x: number) => formatCell(column, width > 2 * RANGES ? Math.floor(x) : x)
    : columnFormat(edges);
  return range(edges.length - 1).map((i) => {
    const [low, last] = [edges[i], edges[i + 1] - Number(Boolean(integer))];
    return { label: low === last ? show(low) : `${show(low)} to ${show(last)}`, values: [low, last], last };
  });
}

/** Where a run found the rows in a small part of the bounds, even ranges over that part. The end ones reach the bounds. */
function edgesOverBulk(column: NumericColumn): number[] | undefined {
  if (!column.spread || !isBounded(column)) return undefined;
  const [line, density] = [lineOf(column), new Density(column, column.spread)];
  const [low, high] = [BULK_TAIL, 1 - BULK_TAIL].map((share) => density.quantileWithin(line, share));
  if (!(high > low && high - low < (line.end - line.start) / 2)) return undefined;
  const rough = (high - low) / RANGES;
  const step = roundest({ name: column.name, integer: column.integer }, rough, 2 * rough);
  const cuts = range(RANGES - 1).map((i) =>
    Number(((Math.floor(low / step) + i + 1) * step).toPrecision(12)),
  );
  const inner = usableCuts(column, cuts).filter((cut) => cut < column.max);
  return [line.start, ...inner, column.integer ? line.end : column.max];
}

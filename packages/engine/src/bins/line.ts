// A numeric column's values as a line that can be cut anywhere, even around one value.
import type { BoundedNumericColumn, NumericColumn } from '@blindmeans/table/column';
import { stepUp } from '@blindmeans/table/precision';

/** From `start` up to, not including, `end`. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
}

/** The least normal double: some databases refuse smaller ones. */
const TINY = 2 ** -1022;

/** A cut here puts `value` below it, and any value that a file could tell apart from it above. */
export function cutAbove({ integer }: NumericColumn, value: number): number {
  return integer ? Math.floor(value) + 1 : value + Math.max(TINY, Math.abs(value) * Number.EPSILON);
}

export function lineOf(column: BoundedNumericColumn): Stretch {
  return { start: column.integer ? Math.ceil(column.min) : column.min, end: cutAbove(column, column.max) };
}

/** Whether it holds just one value. */
export function isPoint(column: NumericColumn, { start, end }: Stretch): boolean {
  return end <= cutAbove(column, start);
}

/** In rising order, less those that repeat or would leave a stretch without values. */
export function usableCuts(column: BoundedNumericColumn, cuts: readonly number[]): number[] {
  const { start } = lineOf(column);
  return [...new Set(cuts.map((cut) => (column.integer ? Math.ceil(cut) : cut) + 0))]
    .filter((cut) => cut > start && cut <= column.max)
    .sort((a, b) => a - b);
}

/** The whole line, in the stretches between these usable cuts. */
export function stretchesOf(column: BoundedNumericColumn, cuts: readonly number[]): Stretch[] {
  const { start, end } = lineOf(column);
  return [start, ...cuts].map((from, i) => ({ start: from, end: cuts[i] ?? end }));
}

/** The cuts that a column's `edges` stand for. An edge given twice is a bin of its own; one at `max` only ends the last. */
export function cutsOfEdges(column: NumericColumn, edges: readonly number[]): number[] {
  return edges.flatMap((edge, i) => {
    if (edges[i - 1] === edge) return [edge, cutAbove(column, edge)];
    return edge === column.max ? [] : [edge];
  });
}

/** The inverse, for usable cuts. The edges start at `min` and end at `max`. */
export function edgesOfCuts(column: BoundedNumericColumn, cuts: readonly number[]): number[] {
  const stretches = stretchesOf(column, cuts);
  const edges = stretches.flatMap((stretch, i) => {
    const { start } = stretch;
    if (isPoint(column, stretch) && (!column.integer || start === column.max)) return [start, start];
    return !column.integer && i > 0 && isPoint(column, stretches[i - 1]) ? [] : [start];
  });
  return edges.at(-1) === column.max ? edges : [...edges, column.max];
}

/** A value of the column from `low` to `high` that people would choose: the fewest digits, then one that ends in 5. */
export function roundest(column: NumericColumn, low: number, high: number): number {
  if (low <= 0 && high >= 0) return 0;
  const middle = low / 2 + high / 2;
  const top = Math.ceil(Math.log10(Math.abs(middle)));
  for (let exponent = top; exponent > Math.max(-300, top - 15); exponent--) {
    for (const digits of [10, 5]) {
      const multiple = digits * Math.round(middle / (digits * 10 ** (exponent - 1)));
      // Through text, so that 3 × 0.1 is 0.3.
      const value = Number(`${multiple}e${exponent - 1}`);
      if (value >= low && value <= high) return stepUp(column, value);
    }
  }
  return stepUp(column, middle);
}

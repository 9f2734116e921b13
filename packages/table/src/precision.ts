// The values that a made-up cell of a numeric column may take.
import type { NumericColumn } from './column.ts';

const SECONDS_PER_DAY = 86_400;

/** The distance between those values; undefined if any number will do. */
export function stepOf({ integer, date, decimals, spread }: NumericColumn): number | undefined {
  if (spread?.step !== undefined) return spread.step;
  if (integer) return 1;
  if (decimals !== undefined) return 1 / 10 ** decimals;
  return date ? 1 / SECONDS_PER_DAY : undefined;
}

/** So many steps from 0. A small step is divided by its inverse, so that three tenths are 0.3. */
export function multipleOf(step: number, count: number): number {
  return (step < 1 ? count / Math.round(1 / step) : count * step) + 0;
}

/** The greatest such value that is at most `value`, or the one `after` steps on from that. */
export function stepDown(column: NumericColumn, value: number, after = 0): number {
  const step = stepOf(column);
  if (step === undefined || !(Math.abs(value / step) < 2 ** 52)) return value;
  // The quotient may land just beside a whole number, so the multiple is what is compared.
  const nearest = Math.round(value / step);
  return multipleOf(step, nearest - Number(multipleOf(step, nearest) > value) + after);
}

/** The least such value that is at least `value`. */
export function stepUp(column: NumericColumn, value: number): number {
  return 0 - stepDown(column, -value);
}

/** Such a value from `start` to below `end`, at or just under `value`. If there is none, the nearest within the bounds. */
export function stepWithin(column: NumericColumn, value: number, start: number, end: number): number {
  const { min = -Infinity, max = Infinity } = column;
  const [down, up] = [stepDown(column, value), stepUp(column, value)];
  if (down >= start) return down;
  if (up > max) return down >= min ? down : value;
  return up < end || down < min || up - value <= value - down ? up : down;
}

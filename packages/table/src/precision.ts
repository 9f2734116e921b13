// The values that a made-up cell of a numeric column may take.
import type { NumericColumn } from './column.ts';

const SECONDS_PER_DAY = 86_400;

/** How many values lie in one unit of the column; undefined if any number will do. */
export function stepsPerUnit({ integer, date }: NumericColumn): number | undefined {
  if (integer) return 1;
  return date ? SECONDS_PER_DAY : undefined;
}

/** The greatest such value that is at most `value`. */
export function stepDown(column: NumericColumn, value: number): number {
  const steps = stepsPerUnit(column);
  if (steps === undefined || !(Math.abs(value * steps) < 2 ** 53)) return value;
  // The product may land just beside a whole number, so the quotient is what is compared.
  const nearest = Math.round(value * steps);
  return (nearest / steps <= value ? nearest : nearest - 1) / steps + 0;
}

/** The least such value that is at least `value`. */
export function stepUp(column: NumericColumn, value: number): number {
  return 0 - stepDown(column, -value);
}

// Intervals for a question that ends inside a cell. Nothing is known of where that cell's records lie, so the true
// count is at least that of the cells wholly inside the question, and at most that of all the cells that it touches.
import type { Estimate } from '@blindmeans/engine/uses';

type Interval = readonly [number, number];

/** Each of the two is a two-sided interval, of which one side is used, so the level stays the same. `cell` is a noun. */
export function bracketed(estimate: number, inside: Interval, touched: Interval, cell: string): Estimate {
  return {
    estimate,
    interval: [Math.min(estimate, Math.max(0, inside[0])), Math.max(estimate, touched[1], 0)],
    covers: 'all',
    note: `The question ends inside a ${cell}, so the estimate guesses how its records lie, and the interval allows for any way.`,
  };
}

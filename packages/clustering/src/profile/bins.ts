// Which values lie between a histogram's edges.
import { LEAST_MAGNITUDE } from '@blindmeans/engine/survey/magnitude';
import type { Interval } from '@blindmeans/engine/survey/round-numbers';
import { range } from '@blindmeans/numerics/vectors';

/** Rising and different, with no bin that the limits leave empty. */
export function usableEdges(edges: readonly number[], limits: Interval, whole: boolean): number[] {
  const inside = edges
    .map((edge) => (whole ? Math.ceil(edge) : edge) + 0)
    .filter((edge) => edge > limits.min && edge <= limits.max);
  return [...new Set(inside)].sort((a, b) => a - b);
}

/** The least and the most that a value in each bin can be. */
export function binsBetween(edges: readonly number[], limits: Interval, whole: boolean): Interval[] {
  return range(edges.length + 1).map((bin) => ({
    min: bin === 0 ? limits.min : tidy(edges[bin - 1]),
    max: bin === edges.length ? limits.max : whole ? edges[bin] - 1 : tidy(edges[bin]),
  }));
}

/** The edges that cut an interval into equal bins, its ends left out. */
export function evenEdges({ min, max }: Interval, bins: number): number[] {
  return range(bins - 1).map((edge) => min + ((edge + 1) / bins) * (max - min));
}

/** An edge just above a value, which gives that value a bin of its own, stands for the value. */
function tidy(edge: number): number {
  return Math.abs(edge) <= LEAST_MAGNITUDE ? 0 : Number(edge.toPrecision(15));
}

// A column's values within its bounds, from one noisy histogram: mean, deviation, skew and quantiles.
import { valueScale } from '@blindmeans/numerics/signed-log';
import { argMax, clamp, projectToSimplex, range, sum } from '@blindmeans/numerics/vectors';
import { type Allowance, shows } from './allowance.ts';
import { LEAST_MAGNITUDE, justAbove } from './magnitude.ts';
import type { Interval } from './round-numbers.ts';

/** Bin b holds the values from edges[b - 1] to below edges[b]. The first and the last are open. */
export interface Histogram {
  readonly edges: readonly number[];
  readonly counts: Float64Array;
}

/** Values from `low` to `high`, both included. They are equal for a spike. */
export interface Bin {
  readonly low: number;
  readonly high: number;
  readonly share: number;
}

export interface Distribution {
  /** In the column's own units, rising. The shares are at least 0 and add up to 1. */
  readonly bins: readonly Bin[];
  /** Of the clipped values, or of their logs. */
  readonly mean: number;
  readonly deviation: number;
  readonly skewness: number;
}

export interface ValueFacts {
  readonly log: boolean;
  readonly whole: boolean;
}

/** More bins mean more noise and fewer mean more rounding. The two balance near this many times √(rows / noise). */
const BINS_PER_ROOT_STRENGTH = 2;
const LEAST_BINS = 8;
const MOST_BINS = 128;

/** Any of many bins could pass for a spike, so it takes more than one that was looked for. */
const TAIL_SPIKE_VISIBLE = 3.5;

/** Edges of equal bins across the bounds, with an open bin beyond each. A spike of zeros gets a bin of its own. */
export function edgesAcross(
  { min, max }: Interval,
  { log, whole }: ValueFacts,
  zeros: boolean,
  allowance: Allowance,
): number[] {
  const strength = allowance.rows / allowance.cellNoise;
  const bins = Math.round(clamp(BINS_PER_ROOT_STRENGTH * Math.sqrt(strength), LEAST_BINS, MOST_BINS));
  const { to, from } = valueScale(log);
  const inner = range(bins - 1).map((edge) => from(to(min) + ((edge + 1) / bins) * (to(max) - to(min))));
  const spike = min <= 0 && max > 0 ? [0, ...(zeros ? [LEAST_MAGNITUDE] : [])] : [];
  const edges = [min, ...inner, ...spike, justAbove(max)].map((edge) => (whole ? Math.ceil(edge) : edge) + 0);
  return [...new Set(edges)].sort((a, b) => a - b);
}

/** Values are taken to be spread evenly over each bin, and those beyond a bound to lie on it. */
export function distributionOf(
  { edges, counts }: Histogram,
  bounds: Interval,
  { log, whole }: ValueFacts,
  allowance: Allowance,
): Distribution {
  const { rows } = allowance;
  const within = (x: number): number => clamp(x, bounds.min, bounds.max);
  // Of the bins beyond a bound, the nearest stands for them all: the others hold nothing but noise.
  const first = Math.max(
    0,
    edges.findLastIndex((edge) => edge <= bounds.min),
  );
  const last = edges.findIndex((edge) => edge > bounds.max) + 1 || edges.length;
  const bins = Array.from(denoised(counts.slice(first, last + 1), allowance), (count, i): Bin => {
    const [start, end] = [edges[first + i - 1] ?? -Infinity, edges[first + i] ?? Infinity];
    const low = within(whole ? Math.ceil(start) : start);
    return { low, high: Math.max(low, within(whole ? Math.ceil(end) - 1 : end)), share: count / rows };
  });
  return withMoments(bins, log);
}

/**
 * Counts of at least 0 that add up to the rows. Noise in a far, empty bin would add much to the deviation, so past
 * the last bin that shows, the counts are taken never to rise.
 */
function denoised(counts: Float64Array, allowance: Allowance): Float64Array {
  const visible = (count: number): boolean => shows(count, allowance, TAIL_SPIKE_VISIBLE);
  const peak = argMax(counts);
  const [first, last] = [counts.findIndex(visible), counts.findLastIndex(visible)];
  neverRising(counts.subarray((last < 0 ? peak : last) + 1));
  neverRising(counts.subarray(0, first < 0 ? peak : first).reverse()).reverse();
  // Lifting every bin to make up a shortfall would fill the tails again.
  const shown = counts.map((count) => Math.max(0, count));
  const total = sum(shown);
  if (total > 0 && total < allowance.rows) return shown.map((count) => (count * allowance.rows) / total);
  return projectToSimplex(counts, allowance.rows);
}

/** The nearest sequence that never rises, in place: neighbours that do rise are pooled into their mean. */
function neverRising(values: Float64Array): Float64Array {
  const pools: { total: number; length: number }[] = [];
  for (const value of values) {
    const pool = { total: value, length: 1 };
    for (
      let before = pools.at(-1);
      before && before.total / before.length < pool.total / pool.length;
      before = pools.at(-1)
    ) {
      pool.total += before.total;
      pool.length += before.length;
      pools.pop();
    }
    pools.push(pool);
  }
  let start = 0;
  for (const { total, length } of pools) values.fill(total / length, start, (start += length));
  return values;
}

export function withMoments(bins: readonly Bin[], log: boolean): Distribution {
  const { to } = valueScale(log);
  const average = (term: (middle: number, variance: number) => number): number =>
    sum(
      bins.map(
        ({ low, high, share }) => share * term(to(low) / 2 + to(high) / 2, (to(high) - to(low)) ** 2 / 12),
      ),
    );
  const mean = average((middle) => middle);
  const deviation = Math.sqrt(average((middle, variance) => (middle - mean) ** 2 + variance));
  const skewness = deviation > 0 ? average((middle) => ((middle - mean) / deviation) ** 3) : 0;
  return { bins, mean, deviation, skewness };
}

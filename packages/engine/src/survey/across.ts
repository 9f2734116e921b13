// A column's values across the bounds that were found: their distribution, and the share that lies outside.
import { shows } from './allowance.ts';
import { lookBeyond } from './beyond.ts';
import { deviationLook } from './deviation.ts';
import {
  type Distribution,
  type Histogram,
  type ValueFacts,
  distributionOf,
  edgesAcross,
} from './distribution.ts';
import { cutLongTail } from './long-tail.ts';
import type { Looks, Study } from './looks.ts';
import { LEAST_MAGNITUDE } from './magnitude.ts';
import type { Interval } from './round-numbers.ts';

export interface Known extends ValueFacts {
  /** A spike of zeros shows. */
  readonly zeros: boolean;
  /** No value is looked for beyond these. */
  readonly limits: Interval;
}

/** Clipping up to this share at an end is the usual guard against outliers. */
const MOST_SHARE_OUTSIDE = 0.01;

interface Across {
  readonly histogram: Histogram;
  readonly distribution: Distribution;
}

/** If many values lie outside, it widens the bounds once and measures again. `earlier` is the last histogram so far. */
export function* measureAcross(
  index: number,
  looks: Looks,
  known: Known,
  first: Interval,
  earlier: Histogram | undefined,
): Study<{ bounds: Interval; clippedShare: number; distribution?: Distribution }> {
  const tidy = ({ min, max }: Interval): Interval =>
    known.whole && Math.ceil(min) < Math.floor(max)
      ? { min: Math.ceil(min), max: Math.floor(max) }
      : { min, max };
  const outsideOf = (across?: Across): number[] =>
    [0, -1].map((end) => across?.histogram.counts.at(end) ?? 0);
  let bounds = tidy(earlier && !known.log ? yield* cutLongTail(index, looks, first, earlier) : first);
  let across = yield* lookAcross(index, looks, known, bounds, earlier);
  const last = across?.histogram ?? earlier;
  const [low, high] = outsideOf(across).map((count) => shareOutside([count], looks) > MOST_SHARE_OUTSIDE);
  const wider = yield* lookBeyond(looks, index, bounds, [low, high], known.limits);
  if (wider !== bounds) {
    bounds = tidy(wider);
    across = yield* lookAcross(index, looks, known, bounds, last);
  }
  const distribution = across?.distribution ?? (last && distributionOf(last, bounds, known, looks.allowance));
  // Noise can carry a bound below 0, which would look wrong for an amount.
  const negative = distribution?.bins.some((bin) => bin.low < -LEAST_MAGNITUDE && bin.share > 0) ?? true;
  if (!negative && bounds.min < 0 && bounds.max > 0) bounds = { ...bounds, min: 0 };
  return { bounds, clippedShare: shareOutside(outsideOf(across), looks), distribution };
}

export function* lookAcross(
  index: number,
  looks: Looks,
  known: Known,
  bounds: Interval,
  earlier?: Histogram,
): Study<Across | undefined> {
  const edges = edgesAcross(bounds, known, known.zeros, looks.allowance);
  const rough = earlier && !known.log ? distributionOf(earlier, bounds, known, looks.allowance) : undefined;
  const direct = rough && deviationLook(index, bounds, rough, edges.length, looks);
  const taken = yield* looks.alongWith({ by: 'edges', feature: index, edges }, direct ? [direct] : []);
  if (!taken) return undefined;
  const histogram = { edges, counts: taken.counts };
  const distribution = distributionOf(histogram, bounds, known, looks.allowance);
  return { histogram, distribution: direct?.sharpen(distribution, taken.others[0][0]) ?? distribution };
}

export function shareOutside(counts: readonly number[], { allowance }: Looks): number {
  const outside = counts.reduce((total, count) => total + (shows(count, allowance) ? count : 0), 0);
  return Math.min(1, outside / allowance.rows);
}

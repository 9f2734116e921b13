// Where a long upper tail is cut sets its column's deviation, and so its weight. With enough rows, a look at the tail
// alone finds its last half percent, so that the bound is much the same in every run.
import { VISIBLE, shows } from './allowance.ts';
import { type Histogram, distributionOf } from './distribution.ts';
import type { Looks, Study } from './looks.ts';
import { justAbove } from './magnitude.ts';
import { type Interval, roundedOutward } from './round-numbers.ts';

const TAIL_SHARE = 0.005;

/** The look's share, over that of a histogram. With this many rows, the clustering does not miss it. */
const WEIGHT = 4;
const LEAST_ROWS_OVER_NOISE = 300;

const LEAST_SKEWNESS = 1;

/** Where its cells end, as parts of the way from the mean to the bound so far. */
const STEPS = [0.3, 0.45, 0.6, 0.8, 1, 1.35];

/** The bounds, with the upper one moved to where the last half percent begins. `earlier` is the last histogram so far. */
export function* cutLongTail(
  feature: number,
  looks: Looks,
  bounds: Interval,
  earlier: Histogram,
): Study<Interval> {
  const { allowance } = looks;
  if (allowance.rows < LEAST_ROWS_OVER_NOISE * allowance.cellNoise) return bounds;
  const { mean, skewness } = distributionOf(earlier, bounds, { log: false, whole: false }, allowance);
  // A spike that shows is never cut off.
  const lastShown = earlier.counts.findLastIndex((count) => shows(count, allowance, VISIBLE));
  const least = earlier.edges.at(lastShown) ?? Infinity;
  const ends = STEPS.map((step) => mean + step * (bounds.max - mean));
  if (skewness < LEAST_SKEWNESS || least >= bounds.max) return bounds;

  const axis = { by: 'edges' as const, feature, edges: ends.map(justAbove), gap: 0 };
  const [counts] = (yield [{ query: { kind: 'histogram', axes: [axis] }, weight: WEIGHT }]) ?? [];
  if (!counts) return bounds;
  const wanted = TAIL_SHARE * allowance.rows;
  let [end, beyond] = [ends.length - 1, counts[ends.length]];
  while (end > 0 && beyond + counts[end] < wanted) beyond += counts[end--];
  const within = end > 0 && beyond < wanted ? (wanted - beyond) / counts[end] : 0;
  const cut = ends[end] - within * (ends[end] - (ends[end - 1] ?? 0));
  return { min: bounds.min, max: roundedOutward({ min: bounds.min, max: Math.max(least, cut) }).max };
}

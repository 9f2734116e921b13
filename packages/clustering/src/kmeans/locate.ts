// Locate: the data's mean and spread, even if it fills only a corner of the box. Each pass narrows the radius.
import { clamp, squaredDistance } from '@blindmeans/numerics/vectors';
import { measureClusters } from '../points/measure-clusters.ts';
import { measureSpread } from '../points/measure-spread.ts';
import type { Point, Space } from '../points/space.ts';
import type { Survey } from './count.ts';

const STAGE = 'finding where the data lies';

/** A limit on the rounds. */
const MOST_PASSES = 5;

// What is believed of the rows' mean clip factor before it is measured. It can seem over 1, as the count is noisy.
const USUAL_FACTOR = 0.85;
const FACTOR_DEVIATION = 0.25;
const LEAST_FACTOR = 0.2;
const MOST_FACTOR = 1.2;

/** Data whose spread is under this many steps of the lattice is visibly blurred by the rounding. */
const LEAST_SPREAD_IN_STEPS = 10;

export interface Location {
  readonly mean: Point;
  /** The variance of the noise on each of its coordinates. */
  readonly meanVariance: number;
  /** The root mean square distance from the mean. */
  readonly spread: number;
}

export async function locate(survey: Survey): Promise<Location> {
  const { space, tuning, signal } = survey;
  const passes = clamp(Math.floor(Math.log2(signal / tuning.signalPerPass)), 1, MOST_PASSES);
  let from: Point = new Float64Array(space.dimensions);
  let radius = tuning.firstRadius * space.reach;
  for (let pass = 1; ; pass++) {
    const location = await locateFrom(survey, from, radius);
    const next = tuning.radiusOverSpread * location.spread;
    if (pass === passes || next > tuning.muchNarrower * radius) return location;
    [from, radius] = [location.mean, next];
  }
}

/** A Weiszfeld step, which reaches data far beyond the radius, and then the spread about its end. */
async function locateFrom(
  { curator, space, tuning, rows, signal, baseShare }: Survey,
  from: Point,
  radius: number,
): Promise<Location> {
  const weightPart = 1 / (1 + tuning.sumOverWeight * Math.sqrt(space.dimensions));
  const [{ center, sum, count, sumDeviation, countDeviation }] = await measureClusters(curator, space, {
    stage: STAGE,
    centers: [from],
    offsets: 'clip',
    radii: [radius],
    tally: 'factors',
    sumShare: baseShare * (1 - weightPart),
    countShare: baseShare * weightPart,
  });
  const gain = 1 / (1 + (countDeviation / (FACTOR_DEVIATION * rows)) ** 2);
  const factor = clamp(USUAL_FACTOR + gain * (count / rows - USUAL_FACTOR), LEAST_FACTOR, MOST_FACTOR);
  const trust = 1 / (1 + tuning.meanShrinkage / (baseShare * signal ** 2));
  const mean = space.box(center.map((x, a) => x + (trust * sum[a]) / (factor * rows)));

  // Rows lay about radius / factor away, and the move took its own length off that, as far as can be told.
  const before = (radius / factor) ** 2;
  const guess = Math.sqrt(Math.max(before - squaredDistance(mean, center), before / 4));
  const meanSquare = await measureSpread(curator, space, {
    stage: STAGE,
    centers: [mean],
    radius: tuning.spreadCap * guess,
    rows,
    share: tuning.spreadShare * baseShare,
  });
  return { mean, meanVariance: trust * (sumDeviation / (factor * rows)) ** 2, spread: Math.sqrt(meanSquare) };
}

export function looseBoundsWarnings(space: Space, { spread }: Location): string[] {
  if (space.reach === 0 || spread * space.steps >= LEAST_SPREAD_IN_STEPS) return [];
  return [
    `The rows fill very little of their bounds, and values are rounded to 1/${2 * space.steps} of that range. Tighter bounds would give sharper centres.`,
  ];
}

// A long tail's deviation rests on a few bins that noise swamps. One sum of squares measures it about three times as well.
import type { Distribution } from './distribution.ts';
import type { Look, Looks } from './looks.ts';
import type { Interval } from './round-numbers.ts';

/** Its share, over that of a histogram. */
const WEIGHT = 0.5;

/** It is bought if the histogram would leave the variance with more than this relative error. */
const ROUGH_VARIANCE = 0.2;

/** The variance is raised by this many deviations of its noise. Too small a one lets its column dominate the rest. */
const CAUTION = 1.5;

/** A guard against a sum that its noise has made absurd. */
const LEAST_VARIANCE_OVER_BINNED = 1 / 4;

/** Steps from the mean to the further bound. 1393² is within one of 2 · 985², so a gap at 985 adds nearly nothing. */
const REACH = 1393;
const GAP = 985;

export interface DeviationLook extends Look {
  /** The distribution with a better deviation, given this look's noisy sum. */
  sharpen(binned: Distribution, total: number): Distribution;
}

export function deviationLook(
  column: number,
  { min, max }: Interval,
  rough: Distribution,
  bins: number,
  looks: Looks,
): DeviationLook | undefined {
  const { rows, cellNoise } = looks.allowance;
  const radius = Math.max(max - rough.mean, rough.mean - min);
  // Both in units of radius². Each bin adds its noise times its squared distance, whose square averages 1 / 5.
  const binnedNoise = (Math.sqrt(1 + bins / 5) * cellNoise) / rows;
  const directNoise = cellNoise / (2 * Math.sqrt(WEIGHT) * rows);
  if (!(binnedNoise > ROUGH_VARIANCE * (rough.deviation / radius) ** 2)) return undefined;
  const clip = { xs: [min, max], ys: [min, max] };
  const axis = { column, reach: REACH, center: rough.mean, factor: REACH / radius, knots: clip, gap: GAP };
  return {
    query: { kind: 'spread', lattice: [axis], centers: [0], half: GAP ** 2, divisor: 1 },
    weight: WEIGHT,
    sharpen(binned, total) {
      const direct =
        ((GAP ** 2 + total / looks.allowance.rows) / REACH ** 2) * radius ** 2 -
        (binned.mean - rough.mean) ** 2;
      const trust = binnedNoise ** 2 / (binnedNoise ** 2 + directNoise ** 2);
      const variance =
        trust * direct +
        (1 - trust) * binned.deviation ** 2 +
        CAUTION * Math.sqrt(trust) * directNoise * radius ** 2;
      return {
        ...binned,
        deviation: Math.sqrt(Math.max(variance, LEAST_VARIANCE_OVER_BINNED * binned.deviation ** 2)),
      };
    },
  };
}

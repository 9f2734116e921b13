// Noisy steps that improve centres, for k-median and k-means alike.
import type { Curator, MeasureOptions } from '@blindmeans/privacy/mechanism';
import { measureClusters } from '../points/measure-clusters.ts';
import type { Point, Space } from '../points/space.ts';
import type { Power } from './objective.ts';

const COUNT_SHARE = 0.2;

/** A cluster whose weight is under this many deviations of its noise keeps its centre. */
const LEAST_WEIGHT = 3;

export interface Step extends MeasureOptions {
  readonly power: Power;
  /** Offsets are clipped to this. For k-median it is λ: the cost is smoothed to a quadratic within it. */
  readonly radius: number;
  readonly share: number;
}

/**
 * One Lloyd step, or for k-median one smoothed Weiszfeld step. There a row weighs λ / max(λ, distance),
 * which is its clip factor, so both are a sum of clipped offsets over a tally.
 */
export async function stepCenters(
  curator: Curator,
  space: Space,
  centers: readonly Point[],
  { power, radius, share, ...options }: Step,
): Promise<Point[]> {
  const readings = await measureClusters(curator, space, {
    ...options,
    centers,
    offsets: 'clip',
    radii: centers.map(() => radius),
    tally: power === 1 ? 'factors' : 'rows',
    sumShare: share * (1 - COUNT_SHARE),
    countShare: share * COUNT_SHARE,
  });
  return readings.map(({ center, sum, count, countDeviation }, j) =>
    count > LEAST_WEIGHT * countDeviation ? space.box(center.map((x, i) => x + sum[i] / count)) : centers[j],
  );
}

/** The noisy number of rows nearest to each centre. */
export async function measureSizes(
  curator: Curator,
  space: Space,
  centers: readonly Point[],
  { share, ...options }: { readonly share: number } & Omit<MeasureOptions, 'stage'>,
): Promise<number[]> {
  const query = {
    kind: 'nearest' as const,
    lattice: space.lattice,
    centers: space.toLattice(centers),
    offsets: 'absolute' as const,
    radii: [],
    tally: 'rows' as const,
    sumWeights: centers.map(() => 0),
    tallyWeight: 1,
  };
  const [{ values }] = await curator.measure([{ query, share }], { ...options, stage: 'cluster sizes' });
  return centers.map((_, j) => values[(j + 1) * (space.dimensions + 1) - 1]);
}

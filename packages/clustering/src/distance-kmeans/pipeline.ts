// The paper's method as it was run (Epasto et al., appendix E.1): candidates, a private summary of the rows around
// each, and the noisy copy for the rows far from all of them. Each of the three has a third of the budget.
import { dot, sum } from '@blindmeans/numerics/vectors';
import type { Curator } from '@blindmeans/privacy/mechanism';
import { measureClusters } from '../points/measure-clusters.ts';
import type { Point } from '../points/space.ts';
import { type WeightedPoints, joinPoints } from '../points/weighted-kmeans.ts';
import { measureSizes } from '../steps/center-steps.ts';
import { filterRows } from '../steps/filter-rows.ts';
import { numericAxes } from '../steps/numeric-columns.ts';
import { findCandidates } from './candidates.ts';
import { summariseCopy } from './noisy-points.ts';
import { type Clusters, type Task, clusterSummary } from './task.ts';

const THIRD = 1 / 3;

/** A region's mean is trusted once its count exceeds this many deviations. */
const LEAST_COUNT = 2;

/** The paper's S: a row is far if it is this many distances from every candidate. */
export function farFactor(epsilon: number, delta: number, d: number): number {
  return (Math.sqrt(2 * Math.log(1.25 / (delta / 6))) * Math.sqrt(d)) / (epsilon / 6);
}

export async function pipeline(curator: Curator, task: Task): Promise<Clusters> {
  const { space, epsilon, delta } = task;
  const d = space.dimensions;
  const rho = task.distance / Math.min(...numericAxes(space).map((axis) => axis.units));
  const factor = farFactor(epsilon, delta, d);
  const sites = await findCandidates(curator, task, { copyShare: THIRD, share: THIRD });
  const radii = sites.map(() => factor * rho);

  const near = filterRows(curator, space, { sites, radii, keep: 'near' });
  const regions = await measureRegions(near, task, sites, Math.min(factor, Math.sqrt(d)) * rho);
  const far = await summariseCopy(filterRows(curator, space, { sites, radii, keep: 'far' }), task, THIRD);
  // Among many candidates, some empty regions pass for full. The copy says for free how many rows are near any.
  const [nearRows] = await measureSizes(near, space, sites.slice(0, 1), { share: 1, copyShare: THIRD });
  const shrink = Math.min(1, nearRows / Math.max(1, sum(regions.weights)));
  return clusterSummary(
    {
      dimensions: d,
      coordinates: Float64Array.from([...regions.coordinates, ...far.coordinates]),
      weights: Float64Array.from([...regions.weights.map((weight) => shrink * weight), ...far.weights]),
    },
    task,
  );
}

/**
 * One weighted point for the rows nearest each candidate. Regions follow the true rows, so a short move can take a row
 * from one to another, and the curator prices this as a removal and an addition.
 */
async function measureRegions(
  curator: Curator,
  { space }: Task,
  sites: readonly Point[],
  radius: number,
): Promise<WeightedPoints> {
  const readings = await measureClusters(curator, space, {
    stage: 'summaries around the candidates',
    centers: sites,
    offsets: 'clip',
    radii: sites.map(() => radius),
    sumShare: curator.left / 2,
    countShare: curator.left / 2,
  });
  const regions = readings.filter(({ count, countDeviation }) => count > LEAST_COUNT * countDeviation);
  const means = regions.map(({ center, sum: offsets, count }) => {
    const divisor = Math.max(count, Math.sqrt(dot(offsets, offsets)) / radius);
    return space.box(center.map((x, i) => x + offsets[i] / divisor));
  });
  return {
    dimensions: space.dimensions,
    coordinates: joinPoints(means, space.dimensions),
    weights: Float64Array.from(regions, ({ count }) => count),
  };
}

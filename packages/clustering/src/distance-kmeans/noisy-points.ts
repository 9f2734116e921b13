// Clustering the noisy copy of the rows. The copy stays with its holders, who answer sums over it at no further cost.
import { clamp, range, squaredDistance } from '@blindmeans/numerics/vectors';
import type { Curator } from '@blindmeans/privacy/mechanism';
import { measureClusters } from '../points/measure-clusters.ts';
import type { Point } from '../points/space.ts';
import { type WeightedPoints, joinPoints } from '../points/weighted-kmeans.ts';
import { measureSizes, stepCenters } from '../steps/center-steps.ts';
import { fullest } from '../tree/box.ts';
import { type Clusters, type Task, clusterSummary } from './task.ts';

export const COPY_STAGE = 'noisy copy of the rows';

const MOST_POLISHING_STEPS = 10;

/** λ of the Weiszfeld steps. There is no noise to hide, so it is only as large as the lattice needs. */
const SMOOTHING = 0.005;

/** Two halves of a group start this many lattice steps apart, so that the plane between them survives rounding. */
const SPLIT_STEPS = 8;

/** How many groups summarise the copy for k clusters. */
export function summarySize(k: number): number {
  return clamp(32 * k, 256, Math.max(2048, 2 * k));
}

/** The paper's baseline: all the budget goes to the copy, which is then clustered as if it were the rows. */
export async function noisyPoints(curator: Curator, task: Task): Promise<Clusters> {
  const { space, power } = task;
  const copyShare = 1;
  let { centers } = await clusterSummary(await summariseCopy(curator, task, copyShare), task);
  const radius = power === 1 ? SMOOTHING : 2 * space.reach;
  for (let round = 0; round < MOST_POLISHING_STEPS; round++) {
    const last = centers;
    centers = await stepCenters(curator, space, last, {
      stage: COPY_STAGE,
      copyShare,
      share: 1,
      power,
      radius,
    });
    if (centers.every((center, j) => squaredDistance(center, last[j]) * space.steps ** 2 < 1)) break;
  }
  return { centers, sizes: await measureSizes(curator, space, centers, { share: 1, copyShare }) };
}

/**
 * The means and sizes of many small groups, found by splitting the largest groups in two at each Lloyd step
 * (Linde, Buzo and Gray's quantiser). It takes a round for each doubling, and two more.
 */
export async function summariseCopy(
  curator: Curator,
  task: Task,
  copyShare: number,
): Promise<WeightedPoints> {
  const { space, k, random } = task;
  const d = space.dimensions;
  const size = summarySize(k);
  let centers: Point[] = [new Float64Array(d)];
  for (let splits = Math.ceil(Math.log2(size)) + 1; ; splits--) {
    const probe = { stage: COPY_STAGE, copyShare, centers, sumShare: 1, countShare: 1 };
    const groups = (await measureClusters(curator, space, { ...probe, offsets: 'absolute' }))
      .filter(({ count }) => count > 0.5)
      .map(({ sum, count }) => ({ mean: sum.map((x) => x / count), count }));
    const means = groups.map(({ mean }) => mean);
    if (splits === 0 || groups.length === 0) {
      const weights = Float64Array.from(groups, ({ count }) => count);
      return { dimensions: d, coordinates: joinPoints(means, d), weights };
    }
    const splitting = new Set(fullest(groups, 1.5, size - groups.length));
    centers = groups.flatMap((group) => {
      if (!splitting.has(group)) return [group.mean];
      const nudge = range(d).map(() => (random.normal() * SPLIT_STEPS) / space.steps);
      return [-1, 1].map((sign) => group.mean.map((x, i) => x + sign * nudge[i]));
    });
  }
}

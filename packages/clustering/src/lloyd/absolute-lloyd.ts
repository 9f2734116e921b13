// SuLloyd and GLloyd: each centre becomes a noisy sum of whole rows over a noisy count.
import type { Curator } from '@blindmeans/privacy/mechanism';
import { measureClusters } from '../points/measure-clusters.ts';
import type { Point, Space } from '../points/space.ts';
import { FASTLLOYD_PAPER } from './fastlloyd.ts';
import { type LloydStep, defineLloyd, divided } from './noisy-lloyd.ts';

/** The typical size of a centre's coordinate, as a share of the box's width; Su et al. estimate it from data sets. */
export const RHO = 0.225;

/** The weight of the count against that of one coordinate of the sum, under Laplace noise. */
function laplaceCountWeight(d: number): number {
  return Math.cbrt(4 * d * RHO ** 2);
}

/** The least ε at which one Laplace round still improves the centres. */
export function leastRoundEpsilon(n: number, d: number, k: number): number {
  return Math.sqrt(500 * k ** 3 * (d + laplaceCountWeight(d)) ** 3) / n;
}

export function gLloydRounds(n: number, d: number, k: number, sigma: number): number {
  return (0.004 * n ** 2) / (k ** 3 * d * (2 * RHO + Math.sqrt(d)) ** 2 * sigma ** 2);
}

export async function absoluteStep(
  curator: Curator,
  space: Space,
  centers: readonly Point[],
): Promise<LloydStep> {
  const d = space.dimensions;
  const [counts, sums] = curator.law === 'laplace' ? [laplaceCountWeight(d), d] : [2 * RHO, Math.sqrt(d)];
  const readings = await measureClusters(curator, space, {
    stage: 'Lloyd steps',
    centers,
    offsets: 'absolute',
    sumShare: sums / (sums + counts),
    countShare: counts / (sums + counts),
  });
  return {
    centers: readings.map(({ sum, count }) => space.box(divided(sum, count))),
    sizes: readings.map((reading) => reading.count),
  };
}

export const sulloyd = defineLloyd({
  name: 'sulloyd',
  summary: 'k-means by Lloyd steps with Laplace noise; pure ε',
  paper: 'Su, Cao, Li, Bertino and Jin, "Differentially Private k-Means Clustering"',
  accounting: 'pure',
  rounds: (n, d, k, curator) => curator.epsilon / leastRoundEpsilon(n, d, k),
  step: absoluteStep,
});

export const glloyd = defineLloyd({
  name: 'glloyd',
  summary: 'k-means by Lloyd steps with Gaussian noise',
  paper: FASTLLOYD_PAPER,
  accounting: 'gaussian',
  rounds: (n, d, k, curator) => gLloydRounds(n, d, k, curator.sigma),
  step: absoluteStep,
});

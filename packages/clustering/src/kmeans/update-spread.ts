// A cluster's spread, from the sum of its rows' clip factors: the further out a row lies, the smaller its factor.
import { dot, range } from '@blindmeans/numerics/vectors';
import type { ClusterReading } from '../points/measure-clusters.ts';
import type { Clipping } from './clipping.ts';
import type { Cluster } from './cluster.ts';
import { normalLogLikelihood, posteriorOver } from './posterior.ts';

/** The log spreads that are tried, in deviations from the guess: from -3.2 to 3.2. */
const STEP = 0.2;
const SCORES = range(33).map((i) => (i - 16) * STEP);

/** `factors` is a tally of clip factors at `radius`. The cluster's size must be from the same round. */
export function withSpread(
  cluster: Cluster,
  factors: Pick<ClusterReading, 'count' | 'countDeviation'>,
  radius: number,
  clipping: Clipping,
): Cluster {
  const { spread, spreadNoise, sizeNoise } = cluster;
  const size = Math.max(cluster.size, sizeNoise);
  // Without this, a precise tally would snap to one point of the grid and seem certain.
  const gridNoise = (size * STEP * spreadNoise) / 2;
  const weights = posteriorOver(
    SCORES,
    SCORES.map((z) => {
      const factor = clipping.factor(radius / (spread * Math.exp(z * spreadNoise)));
      const variance = factors.countDeviation ** 2 + factor ** 2 * (sizeNoise ** 2 + gridNoise ** 2);
      return normalLogLikelihood((factors.count - factor * size) ** 2, variance);
    }),
  );
  const score = dot(weights, SCORES);
  const squares = SCORES.map((z) => (z - score) ** 2);
  return {
    ...cluster,
    spread: spread * Math.exp(score * spreadNoise),
    spreadNoise: spreadNoise * Math.sqrt(dot(weights, squares)),
  };
}

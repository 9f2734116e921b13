// The choice of k, and each centre's uncertainty, at ε = 1 with declared bounds.
import type { KMeansModel } from '@blindmeans/clustering/kmeans/model';
import { improve, splitPoints } from '@blindmeans/clustering/points/weighted-kmeans';
import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { mean, squaredDistance } from '@blindmeans/numerics/vectors';
import { kmeans } from '../../../packages/clustering/src/kmeans/kmeans.ts';
import { type Bench, overSeeds } from '../../harness/suite.ts';
import { type DataSet, blobs, loadSet } from './data-sets.ts';
import { ScaledRows } from './nicv.ts';

const RUNS = 50;

const BLOB_SETS = [
  [3, 2, 1000],
  [8, 2, 5000],
  [5, 8, 2000],
  [10, 8, 10_000],
  [6, 32, 10_000],
] as const;

async function fit({ table }: DataSet, k: number | 'auto', seed: number): Promise<KMeansModel> {
  return (await runSeeded(kmeans, table, { epsilon: 1, seed, options: { k } })).model;
}

export async function checkAutoK(bench: Bench): Promise<void> {
  const checkFound = ({ name, k }: DataSet, models: readonly KMeansModel[]): void => {
    const found = mean(models.map(({ centers }) => Number(centers.length === k)));
    bench.check(`${name}: share of runs that find the true k`, found, { atLeast: 0.85 });
  };
  for (const name of ['s1', 'g2-128']) {
    const set = loadSet(bench, name);
    const scaled = new ScaledRows(set.table);
    const score = (models: readonly KMeansModel[]): number =>
      mean(models.map((model) => scaled.fitOf(model).cost));
    const chosen = await overSeeds(RUNS, (seed) => fit(set, 'auto', seed));
    checkFound(set, chosen);
    const told = await overSeeds(RUNS, (seed) => fit(set, set.k, seed));
    bench.check(`${name}: mean NICV over that of runs told k`, score(chosen) / score(told), { atMost: 1.08 });
  }
  for (const [k, d, rows] of BLOB_SETS) {
    const sets = await overSeeds(RUNS, (seed) => blobs(k, d, rows, seededRandom(seed, 'blobs')));
    checkFound(sets[0], await overSeeds(RUNS, (seed) => fit(sets[seed - 1], 'auto', seed)));
  }
}

export async function checkUncertainty(bench: Bench): Promise<void> {
  for (const name of ['s1', 'house', 'g2-128', 'wine']) {
    const set = loadSet(bench, name);
    const models = await overSeeds(RUNS, (seed) => fit(set, set.k, seed));
    const warned = mean(models.flatMap(({ tooSmall }) => tooSmall.map(Number)));
    if (name === 's1') bench.check('s1: share of centres called too small', warned, { atMost: 0.05 });
    if (name === 'wine') {
      bench.check('wine: share of centres called too small', warned, { atLeast: 0.6 });
      continue;
    }
    const scaled = new ScaledRows(set.table);
    const covered = mean(models.flatMap((model) => coverage(scaled, model)));
    bench.check(`${name}: share of true means within their centre's uncertainty`, covered, { atLeast: 0.9 });
  }
}

/** For each centre, 1 if the mean of the rows nearest to it lies within its uncertainty. */
function coverage(scaled: ScaledRows, model: KMeansModel): number[] {
  const { dimensions } = scaled.points;
  const { centers } = scaled.fitOf(model);
  const means = splitPoints(improve(scaled.points, centers, { steps: 1 }).centers, dimensions);
  return splitPoints(centers, dimensions).map((center, j) =>
    Number(Math.sqrt(squaredDistance(center, means[j])) <= (model.uncertainty[j] ?? Infinity)),
  );
}

// Each cluster's stated spread and size against those of the rows nearest to its centre, at ε = 1.
import type { KMeansModel } from '@blindmeans/clustering/kmeans/model';
import { runSeeded } from '@blindmeans/engine/seeded';
import { mean, median } from '@blindmeans/numerics/vectors';
import { kmeans } from '../../../packages/clustering/src/kmeans/kmeans.ts';
import { type Bench, overSeeds } from '../../harness/suite.ts';
import { loadSet } from './data-sets.ts';
import { ScaledRows } from './nicv.ts';

const RUNS = 20;

export async function checkSpreads(bench: Bench): Promise<void> {
  for (const name of ['s1', 'house', 'adult', 'g2-128']) {
    const { table, k } = loadSet(bench, name);
    const scaled = new ScaledRows(table);
    const runs = await overSeeds(RUNS, (seed) =>
      runSeeded(kmeans, table, { epsilon: 1, seed, options: { k } }),
    );
    const errors = runs.flatMap(({ model }) => errorsOf(scaled, model));
    bench.check(`${name}: median relative error of a spread`, median(errors.map(({ spread }) => spread)), {
      atMost: 0.2,
    });
    bench.show(
      `${name}: share of sizes within their margins`,
      mean(errors.map(({ size }) => Number(size <= 1))),
    );
  }
}

/** A spread that is not stated counts as wholly wrong. A size's error is in margins. */
function errorsOf(scaled: ScaledRows, model: KMeansModel): { spread: number; size: number }[] {
  const { labels, squaredDistances } = scaled.fitOf(model);
  return model.sizes.map((size, j) => {
    const own = squaredDistances.filter((_, row) => labels[row] === j);
    return {
      spread: own.length > 0 ? Math.abs((model.spreads?.[j] ?? 0) / Math.sqrt(mean(own)) - 1) : 1,
      size: Math.abs(size - own.length) / model.sizeMargins[j],
    };
  });
}

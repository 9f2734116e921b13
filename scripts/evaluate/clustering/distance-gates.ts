import { median } from '@blindmeans/numerics/vectors';
import { distanceKmeans } from '../../../packages/clustering/src/distance-kmeans/distance-kmeans.ts';
import type { Bench } from '../../harness/suite.ts';
import { ScaledRows } from '../centers/nicv.ts';
import { unitSet } from './sets.ts';
import { SETTINGS, runMany } from './settings.ts';

const GATES = [
  ['grid', 0.05, 0.009],
  ['noisy-points', 0.008, 0.009],
  ['published', 0.05, 0.05],
  ['published', 0.0001, 0.012],
] as const;

export async function checkDistanceKmeans(bench: Bench): Promise<void> {
  const table = unitSet(bench, 's1');
  const scaled = new ScaledRows(table);
  for (const [variant, distance, atMost] of GATES) {
    for (const setting of SETTINGS) {
      const options = { k: 16, variant, distance };
      const results = await runMany(distanceKmeans, table, { runs: 11, setting, epsilon: 1, options });
      const cost = median(results.map(({ model }) => scaled.fitOf(model).cost));
      bench.check(`s1, ${variant}, distance ${distance}, ${setting}: median NICV`, cost, { atMost });
    }
  }
}

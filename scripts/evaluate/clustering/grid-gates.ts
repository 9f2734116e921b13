import { fitPoints } from '@blindmeans/clustering/points/weighted-kmeans';
import { seededRandom } from '@blindmeans/numerics/random';
import { mean, median } from '@blindmeans/numerics/vectors';
import { rayTuriIndex } from '../../../packages/clustering/src/eugkm/cluster-grid.ts';
import { eugkm } from '../../../packages/clustering/src/eugkm/eugkm.ts';
import { hybridKmeans } from '../../../packages/clustering/src/hybrid-kmeans/hybrid-kmeans.ts';
import type { Bench } from '../../harness/suite.ts';
import { loadSet } from '../centers/data-sets.ts';
import { ScaledRows } from '../centers/nicv.ts';
import { SETTINGS, runMany } from './settings.ts';

const RUNS = 20;

export async function checkEugkm(bench: Bench): Promise<void> {
  const { table } = loadSet(bench, 's1');
  const scaled = new ScaledRows(table);
  const optimum = fitPoints(scaled.points, 15, seededRandom(1), { starts: 30, steps: 100 });
  bench.check('s1: NICV without privacy, over 0.00822959', optimum.cost / 0.00822959, {
    atLeast: 0.9999,
    atMost: 1.0001,
  });
  bench.check('s1: its Ray–Turi index, over 0.061424', rayTuriIndex(scaled.points, optimum) / 0.061424, {
    atLeast: 0.999,
    atMost: 1.001,
  });
  for (const setting of SETTINGS) {
    const results = await runMany(eugkm, table, { runs: RUNS, setting, epsilon: 1, options: { k: 15 } });
    const costs = results.map(({ model }) => scaled.fitOf(model).cost);
    bench.check(`s1, ε 1, ${setting}: median NICV`, median(costs), { atMost: 0.0085 });
  }
  for (const epsilon of [1, 2]) {
    const results = await runMany(eugkm, table, { runs: RUNS, epsilon });
    const found = mean(results.map(({ model }) => Number(model.centers.length === 15)));
    bench.show(`s1, ε ${epsilon}: share of runs that choose k = 15 from 2 to 16`, found);
  }
}

export async function checkHybrid(bench: Bench): Promise<void> {
  const { table } = loadSet(bench, 'adult');
  const scaled = new ScaledRows(table);
  for (const setting of SETTINGS) {
    const meanCost = async (mechanism: typeof eugkm): Promise<number> => {
      const results = await runMany(mechanism, table, {
        runs: RUNS,
        setting,
        epsilon: 0.05,
        options: { k: 5 },
      });
      return mean(results.map(({ model }) => scaled.fitOf(model).cost));
    };
    const hybrid = await meanCost(hybridKmeans);
    bench.check(`adult, ε 0.05, ${setting}: mean NICV`, hybrid, { atMost: 0.29 });
    bench.check(`adult, ε 0.05, ${setting}: over that of eugkm`, hybrid / (await meanCost(eugkm)), {
      atMost: 1,
    });
  }
}

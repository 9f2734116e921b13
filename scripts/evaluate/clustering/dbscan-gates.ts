import { runSeeded } from '@blindmeans/engine/seeded';
import { median, sum } from '@blindmeans/numerics/vectors';
import { dbscan } from '../../../packages/clustering/src/dbscan/dbscan.ts';
import { spanLabeler } from '../../../packages/clustering/src/dbscan/model.ts';
import { noiseMargin, stencilSize } from '../../../packages/clustering/src/dbscan/spans.ts';
import { cellCount } from '../../../packages/clustering/src/grid/grid.ts';
import { adjustedRand } from '../../../packages/simulation/src/scoring/density.ts';
import type { Bench } from '../../harness/suite.ts';
import { labelsOf } from './scores.ts';
import { DENSITY_NAMES, type DensityName, densitySet } from './sets.ts';
import { SETTINGS, runMany } from './settings.ts';

/** From an independent implementation: cells, least core sum, core cells and spans, with no noise and Γ for ε = 1. */
const WITHOUT_NOISE = {
  circles: [36 * 36, 48, 432, 1],
  moons: [36 * 36, 45, 360, 2],
  blobs: [43 * 43, 46, 233, 3],
  'cluto-t4': [103 * 55, 53, 1531, 6],
  'cluto-t5': [129 * 27, 61, 1183, 6],
  'cluto-t7': [83 * 59, 61, 1659, 4],
};

const LEAST_INDEX: Partial<Record<DensityName, number>> = { moons: 0.98, 'cluto-t4': 0.59, 'cluto-t5': 0.92 };

export async function checkDbscan(bench: Bench): Promise<void> {
  for (const name of DENSITY_NAMES) {
    const { table, labels, options } = densitySet(bench, name);
    const expected = WITHOUT_NOISE[name];
    const threshold = options.minPoints + noiseMargin(1, stencilSize(2), expected[0], 0.5);
    const { model } = await runSeeded(dbscan, table, {
      epsilon: 1e6,
      seed: 1,
      options: { ...options, threshold },
    });
    const coreCells = sum(model.spans.map((span) => span.cells.length));
    const found = [cellCount(model.grid), Math.ceil(threshold), coreCells, model.spans.length];
    const wrong = found.filter((figure, i) => figure !== expected[i]).length;
    bench.check(`${name}, no noise: figures unlike ${expected.join(', ')}`, wrong, { atMost: 0 });

    for (const setting of SETTINGS) {
      const results = await runMany(dbscan, table, { runs: 21, setting, epsilon: 1, options });
      const index = median(
        results.map((result) => adjustedRand(labelsOf(table, spanLabeler(result)), labels)),
      );
      const [label, atLeast] = [`${name}, ε 1, ${setting}: median`, LEAST_INDEX[name]];
      if (atLeast) bench.check(`${label} adjusted Rand index`, index, { atLeast });
      else bench.show(`${label} adjusted Rand index`, index);
      const spans = median(results.map((result) => result.model.spans.length));
      if (name === 'cluto-t5') bench.check(`${label} spans`, spans, { atLeast: 6, atMost: 6 });
    }
  }
}

import { mean } from '@blindmeans/numerics/vectors';
import { hst } from '../../../packages/clustering/src/hst/hst.ts';
import type { Bench } from '../../harness/suite.ts';
import { loadSet } from '../centers/data-sets.ts';
import { ScaledRows } from '../centers/nicv.ts';
import { meanDistance, referenceDistance } from './scores.ts';
import { largeSet } from './sets.ts';
import { SETTINGS, type Setting, runMany } from './settings.ts';

export async function checkHst(bench: Bench): Promise<void> {
  const cases = [
    { name: 's1', table: loadSet(bench, 's1').table, k: 15, epsilon: 1, atMost: 1.35 },
    { name: 'shuttle', table: largeSet(bench, 'shuttle'), k: 10, epsilon: 0.5, atMost: 1.3 },
    { name: 'skin', table: largeSet(bench, 'skin'), k: 10, epsilon: 0.5, atMost: 1.06 },
  ];
  for (const { name, table, k, epsilon, atMost } of cases) {
    const scaled = new ScaledRows(table);
    const reference = referenceDistance(scaled, k);
    const ratio = async (setting: Setting, options = {}): Promise<number> => {
      const results = await runMany(hst, table, { runs: 10, setting, epsilon, options: { k, ...options } });
      return mean(results.map(({ model }) => meanDistance(scaled, model))) / reference;
    };
    bench.show(`${name}: mean distance without privacy`, reference);
    for (const setting of SETTINGS) {
      bench.check(`${name}, ε ${epsilon}, ${setting}: cost over that`, await ratio(setting), { atMost });
      if (name !== 'skin') continue;
      const alone = await ratio(setting, { variant: 'published', iterations: 0 });
      bench.check(`${name}, ε ${epsilon}, ${setting}: the published tree alone`, alone, { atMost: 1.45 });
    }
    bench.show(
      `${name}, ε ${epsilon}: published, with 4 steps`,
      await ratio('central', { variant: 'published' }),
    );
  }
}

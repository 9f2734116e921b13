// prada-gan, by how well regressions fitted to its rows predict real ones.
import type { Mechanism } from '@blindmeans/engine/mechanism';
import { seededRandom } from '@blindmeans/numerics/random';
import { median } from '@blindmeans/numerics/vectors';
import { mst } from '../../../packages/synthesis/src/mst/mst.ts';
import { pradaGan } from '../../../packages/synthesis/src/prada-gan/prada-gan.ts';
import { type Bench, type Target, overSeeds } from '../../harness/suite.ts';
import { california, scoreRows } from './california.ts';
import { FEDERATED, type Request, drawRows, report } from './trials.ts';

export async function checkPradaGan(bench: Bench): Promise<void> {
  await checkHousing(bench, 'central, published', pradaGan, {});
  await checkHousing(bench, 'federated, short', pradaGan, FEDERATED);
  await checkHousing(bench, 'for comparison', mst, {});
}

async function checkHousing(
  bench: Bench,
  label: string,
  mechanism: Mechanism,
  request: Request,
): Promise<void> {
  const scores = await overSeeds(5, async (seed) => {
    const bed = california(bench, seed);
    const rows = await drawRows(mechanism, bed.table, bed.test.length, seed, {
      delta: bed.records ** -2,
      ...request,
    });
    return scoreRows(bed, rows, seededRandom(seed, 'forest'));
  });
  const gate = (target: Target): Target | undefined => (mechanism.name === 'prada-gan' ? target : undefined);
  const linear = scores.map((score) => score.linear);
  report(
    bench,
    `${mechanism.name}, ${label}: linear R², median of 5`,
    median(linear),
    gate({ atLeast: 0.3 }),
  );
  bench.show('  its worst run', Math.min(...linear));
  report(bench, '  forest R²', median(scores.map((score) => score.forest)), gate({ atLeast: 0.4 }));
  report(
    bench,
    '  1-D Wasserstein distance',
    median(scores.map((score) => score.wasserstein)),
    gate({ atMost: 0.25 }),
  );
}

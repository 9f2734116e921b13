import { largest } from '@blindmeans/numerics/vectors';
import { kmeans } from '../../packages/clustering/src/kmeans/kmeans.ts';
import type { Bench, Suite } from '../harness/suite.ts';
import { checkAutoK, checkUncertainty } from './centers/auto-k-gates.ts';
import { checkBounds } from './centers/bounds-gates.ts';
import { excessRatio, measureCells, measureHeldOutCells } from './centers/cells.ts';
import { checkPeMeans } from './centers/pe-means.ts';
import { checkSpreads } from './centers/spread-gates.ts';
import { checkUnevenGroups } from './centers/uneven-groups.ts';

/** Excesses under 1% of the optimum count as 1%, so that cells near 0 do not dominate. */
const FLOOR = 0.01;

async function checkAccuracy(bench: Bench): Promise<void> {
  const cells = await measureCells(bench, kmeans, 'fastlloyd', FLOOR);
  bench.check("floored excess NICV over that of FastLloyd's authors", excessRatio(cells, FLOOR), {
    atMost: 0.095,
  });
  const ratios = cells.map(({ ours, theirs }) => ours / theirs);
  bench.check('cells with a lower mean NICV than theirs', ratios.filter((x) => x < 1).length, {
    atLeast: 60,
  });
  bench.show('mean NICV over theirs, in the closest cell', largest(ratios));
}

async function checkHeldOut(bench: Bench): Promise<void> {
  const cells = await measureHeldOutCells(bench, kmeans, FLOOR);
  bench.check('floored excess NICV over that of fastlloyd', excessRatio(cells, FLOOR), { atMost: 0.134 });
  bench.check('cells with a lower mean NICV', cells.filter(({ ours, theirs }) => ours < theirs).length, {
    atLeast: cells.length,
  });
}

export const suites: Suite[] = [
  { names: ['kmeans-accuracy'], run: checkAccuracy },
  { names: ['kmeans-held-out'], run: checkHeldOut },
  { names: ['pe-means'], run: checkPeMeans },
  { names: ['uneven-groups'], run: checkUnevenGroups },
  { names: ['spreads'], run: checkSpreads },
  { names: ['bounds'], run: checkBounds },
  { names: ['auto-k'], run: checkAutoK },
  { names: ['uncertainty', 'auto-k'], run: checkUncertainty },
];

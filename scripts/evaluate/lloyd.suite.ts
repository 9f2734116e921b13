// Each published Lloyd variant against the same variant in the code of FastLloyd's authors. Faithful is near 1.
import { glloyd, sulloyd } from '../../packages/clustering/src/lloyd/absolute-lloyd.ts';
import { fastlloyd } from '../../packages/clustering/src/lloyd/fastlloyd.ts';
import type { Suite } from '../harness/suite.ts';
import { excessRatio, measureCells } from './centers/cells.ts';

const VARIANTS = [
  ['fastlloyd', fastlloyd],
  ['sulloyd', sulloyd],
  ['glloyd', glloyd],
] as const;

export const suites: Suite[] = VARIANTS.map(([name, mechanism]) => ({
  names: [name],
  async run(bench) {
    const ratio = excessRatio(await measureCells(bench, mechanism, name, 0), 0);
    const label = `excess NICV over the authors' ${name}, geometric mean`;
    if (name === 'fastlloyd') bench.check(label, ratio, { atLeast: 0.8, atMost: 1.1 });
    else bench.show(label, ratio);
  },
}));

// The accuracy that each graphical synthesiser is held to, on one machine and federated.
import type { Mechanism } from '@blindmeans/engine/mechanism';
import { aim } from '../../packages/synthesis/src/aim/aim.ts';
import { jtree } from '../../packages/synthesis/src/jtree/jtree.ts';
import { mst } from '../../packages/synthesis/src/mst/mst.ts';
import { privbayes } from '../../packages/synthesis/src/privbayes/privbayes.ts';
import type { Suite } from '../harness/suite.ts';
import { br2000, codedAdult, nltcs, retail } from './graphical/data-sets.ts';
import { dgmGates, dgmOracles } from './graphical/dgm-gates.ts';
import { meanDistances } from './graphical/distances.ts';
import { independent } from './graphical/independent.ts';
import { privpfcGates, privpfcOracles } from './graphical/privpfc-gates.ts';

function onAdult(mechanism: Mechanism, limits: readonly [twoWay: number, threeWay: number]): Suite {
  return {
    names: [mechanism.name],
    async run(bench) {
      const table = codedAdult(bench);
      for (const variant of ['central', 'published', 'federated']) {
        const trial = { runs: 3, epsilon: 1, options: { variant }, federated: variant === 'federated' };
        const { distances } = await meanDistances(mechanism, table, trial, [2, 3]);
        distances.forEach((distance, w) =>
          bench.check(`Adult, ${variant}, ε = 1: ${w + 2}-way distance`, distance, { atMost: limits[w] }),
        );
      }
    },
  };
}

export const suites: Suite[] = [
  onAdult(mst, [0.057, 0.123]),
  onAdult(aim, [0.049, 0.104]),
  {
    names: ['privbayes'],
    async run(bench) {
      const table = nltcs(bench);
      for (const [epsilon, atMost] of [
        [0.4, 0.062],
        [1.6, 0.028],
      ]) {
        for (const variant of ['central', 'federated', 'published']) {
          const trial = { runs: 10, epsilon, options: { variant }, federated: variant === 'federated' };
          const [distance] = (await meanDistances(privbayes, table, trial, [3])).distances;
          const label = `NLTCS, ${variant}, ε = ${epsilon}: 3-way distance`;
          if (variant === 'published') bench.show(label, distance);
          else bench.check(label, distance, { atMost });
        }
      }
      const weak = br2000(bench);
      for (const mechanism of [privbayes, independent]) {
        const { distances } = await meanDistances(mechanism, weak, { runs: 10, epsilon: 0.1 }, [2]);
        bench.show(`BR2000, ${mechanism.name}, ε = 0.1: 2-way distance`, distances[0]);
      }
    },
  },
  {
    names: ['jtree'],
    async run(bench) {
      const gates = [
        { name: 'NLTCS', table: nltcs(bench), epsilon: 0.4, width: 3, atMost: 0.036 },
        { name: 'BR2000', table: br2000(bench), epsilon: 1.6, width: 2, atMost: 0.028 },
      ];
      for (const { name, table, epsilon, width, atMost } of gates) {
        for (const federated of [false, true]) {
          const { distances } = await meanDistances(jtree, table, { runs: 10, epsilon, federated }, [width]);
          const form = federated ? 'federated' : 'central';
          bench.check(`${name}, ${form}, ε = ${epsilon}: ${width}-way distance`, distances[0], { atMost });
        }
      }
      const sparse = retail(bench);
      for (const variant of ['pairs', 'strict', 'selected', undefined]) {
        const trial = { runs: 2, epsilon: 0.1, options: variant ? { variant } : {} };
        const { distances } = await meanDistances(variant ? jtree : independent, sparse, trial, [2]);
        bench.show(`Retail, ${variant ?? independent.name}, ε = 0.1: 2-way distance`, distances[0]);
      }
    },
  },
  {
    names: ['dgm'],
    run(bench) {
      dgmOracles(bench);
      return dgmGates(bench);
    },
  },
  {
    names: ['privpfc'],
    async run(bench) {
      await privpfcOracles(bench);
      await privpfcGates(bench);
    },
  },
];

// How long the graphical synthesisers take, with the rows already in memory.
import type { Mechanism } from '@blindmeans/engine/mechanism';
import type { RunRequest } from '@blindmeans/engine/prepare';
import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { median, range } from '@blindmeans/numerics/vectors';
import type { Table } from '@blindmeans/table/table';
import { aim } from '../../packages/synthesis/src/aim/aim.ts';
import { dgm } from '../../packages/synthesis/src/dgm/dgm.ts';
import { estimate } from '../../packages/synthesis/src/estimator/estimate.ts';
import { jtree } from '../../packages/synthesis/src/jtree/jtree.ts';
import { mst } from '../../packages/synthesis/src/mst/mst.ts';
import { privbayes } from '../../packages/synthesis/src/privbayes/privbayes.ts';
import { privpfc } from '../../packages/synthesis/src/privpfc/privpfc.ts';
import {
  adultForClassifying,
  br2000,
  codedAdult,
  knownNetwork,
  nltcs,
  retail,
} from '../evaluate/graphical/data-sets.ts';
import { type Suite, overSeeds, seconds } from '../harness/suite.ts';

/** On a copy of the table, so that nothing is cached from an earlier run. */
function timed(
  mechanism: Mechanism,
  table: Table,
  request: RunRequest & { federated?: boolean },
): Promise<number> {
  return seconds(() => runSeeded(mechanism, { ...table }, { seed: 1, delta: 1e-9, ...request }));
}

function onAdult(mechanism: Mechanism, atMost: number): Suite {
  return {
    names: [mechanism.name],
    async run(bench) {
      const table = codedAdult(bench);
      for (const variant of ['central', 'published', 'federated']) {
        bench.check(
          `Adult, ${variant}, ε = 1: seconds`,
          await timed(mechanism, table, { epsilon: 1, options: { variant } }),
          { atMost },
        );
      }
    },
  };
}

const CHAIN_ITERATIONS = 20;

export const suites: Suite[] = [
  onAdult(mst, 0.6),
  onAdult(aim, 9.9),
  {
    names: ['estimator'],
    async run(bench) {
      const random = seededRandom(1);
      const measurements = range(998).map((first) => ({
        scope: [first, first + 1, first + 2],
        values: Float64Array.from(range(1000), () => 200 * random.uniform()),
        deviation: 10,
      }));
      const elapsed = await seconds(() =>
        estimate(range(1000).fill(10), measurements, { iterations: CHAIN_ITERATIONS }),
      );
      bench.check('a chain of 1,000 columns: seconds an iteration, with set-up', elapsed / CHAIN_ITERATIONS, {
        atMost: 0.2,
      });
    },
  },
  {
    names: ['privbayes', 'jtree'],
    async run(bench) {
      for (const [name, table, forPrivbayes, forJtree] of [
        ['NLTCS', nltcs(bench), 2.4, 0.3],
        ['BR2000', br2000(bench), 10, 0.45],
      ] as const) {
        bench.check(`privbayes, ${name}, ε = 1.6: seconds`, await timed(privbayes, table, { epsilon: 1.6 }), {
          atMost: forPrivbayes,
        });
        bench.check(`jtree, ${name}, ε = 1.6: seconds`, await timed(jtree, table, { epsilon: 1.6 }), {
          atMost: forJtree,
        });
      }
      bench.check('jtree, Retail, ε = 1.6: seconds', await timed(jtree, retail(bench), { epsilon: 1.6 }), {
        atMost: 10,
      });
    },
  },
  {
    names: ['dgm'],
    async run(bench) {
      const alarm = knownNetwork(bench, 'alarm');
      const [table, request] = [alarm.draw(1), { epsilon: 1, options: { network: alarm.text } }];
      bench.check('alarm from 10,000 rows: seconds', await timed(dgm, table, request), { atMost: 0.06 });
      const answer = dgm.answerer?.(await runSeeded(dgm, table, { ...request, seed: 1 }));
      const question = {
        where: { HYPOVOLEMIA: 'TRUE' },
        given: { BP: 'LOW', HRBP: 'HIGH', EXPCO2: 'LOW' },
        level: 0.95,
      };
      const times = await overSeeds(5, () => seconds(() => answer?.(question)));
      bench.check('a query on four of its columns: ms, median of 5', 1000 * median(times), { atMost: 2.5 });
    },
  },
  {
    names: ['privpfc'],
    async run(bench) {
      const { train, taxonomy } = adultForClassifying(bench);
      for (const [variant, atMost] of Object.entries({ central: 5, federated: 0.9 })) {
        const elapsed = await timed(privpfc, train, {
          epsilon: 1,
          options: { target: 'income', taxonomy, variant },
        });
        bench.check(`${variant}, 10,000 grids on 36,178 rows: seconds`, elapsed, { atMost });
      }
    },
  },
];

// MWEM and PrivBayes on Adult, with and without the graphical-model estimator.
import { privbayes } from '../../packages/synthesis/src/privbayes/privbayes.ts';
import { mwem } from '../../packages/synthesis/src/reweighting/mechanisms.ts';
import type { Suite } from '../harness/suite.ts';
import { codedAdult } from './graphical/data-sets.ts';
import { type Trial, meanDistances } from './graphical/distances.ts';
import { adultReduced, tableOf, workloadOf } from './optimised/adult.ts';
import { report } from './optimised/trials.ts';

const TRIAL = { runs: 3, epsilon: 1 };

export const suites: Suite[] = [
  {
    names: ['mwem-estimator'],
    async run(bench) {
      const bed = adultReduced(bench);
      const reduced = async (variant: string): Promise<number> =>
        (
          await meanDistances(
            mwem,
            tableOf(bed),
            { ...TRIAL, options: { variant, workload: workloadOf(bed) } },
            [3],
          )
        ).distances[0];
      const table = await reduced('one-round');
      bench.show('7 columns of Adult, joint table: 3-way distance', table);
      bench.check('7 columns of Adult, graphical: 3-way distance', await reduced('graphical'), {
        atMost: table,
      });
      for (const federated of [false, true]) {
        const { distances } = await meanDistances(mwem, codedAdult(bench), { ...TRIAL, federated }, [3]);
        bench.show(
          `all 14 columns, graphical${federated ? ', federated' : ''}: 3-way distance`,
          distances[0],
        );
      }
    },
  },
  {
    names: ['privbayes-estimator'],
    async run(bench) {
      const distance = async (options: Trial['options']): Promise<number> =>
        (await meanDistances(privbayes, codedAdult(bench), { ...TRIAL, options }, [3])).distances[0];
      for (const variant of ['published', 'central']) {
        const direct = await distance({ variant, estimator: 'direct' });
        bench.show(`Adult, ${variant}, direct: 3-way distance`, direct);
        // The paper's claim is about the published form. The default's projection already removes most of that error.
        const target = variant === 'published' ? { atMost: direct } : undefined;
        report(
          bench,
          `Adult, ${variant}, graphical: 3-way distance`,
          await distance({ variant, estimator: 'graphical' }),
          target,
        );
      }
    },
  },
];

import { columnIndex } from '@blindmeans/engine/prepare';
import { runSeeded } from '@blindmeans/engine/seeded';
import { argMax, mean, product } from '@blindmeans/numerics/vectors';
import { gridQuality } from '@blindmeans/privacy/mechanism';
import { rowsOf } from '@blindmeans/table/encoded';
import { rowCount } from '@blindmeans/table/table';
import { Tally } from '../../../packages/privacy/src/central/tally.ts';
import { domainOf } from '../../../packages/synthesis/src/marginals/domain.ts';
import { treesOf } from '../../../packages/synthesis/src/marginals/taxonomy.ts';
import { gridLabeler } from '../../../packages/synthesis/src/privpfc/grid-model.ts';
import { gridPool, predictorLevels } from '../../../packages/synthesis/src/privpfc/pool.ts';
import { privpfc } from '../../../packages/synthesis/src/privpfc/privpfc.ts';
import { type Bench, type Target, overSeeds } from '../../harness/suite.ts';
import { adultForClassifying } from './data-sets.ts';

const LEVELS = [
  ['age', '2,4,8,16'],
  ['education', '3,7,17'],
  ['capital-gain', '5,20'],
  ['marital-status', '2,3,7'],
  ['relationship', '4,6'],
];

export async function privpfcOracles(bench: Bench): Promise<void> {
  const { train, taxonomy } = adultForClassifying(bench);
  const { columns } = train;
  const trees = treesOf(columns, taxonomy);
  const domain = domainOf(
    columns,
    16,
    trees.map((tree) => tree?.cuts),
  );
  const target = columnIndex(columns, 'income');
  const levels = predictorLevels(domain, target, trees);
  const sizesOf = (name: string): string =>
    levels
      .filter(({ column }) => columns[column].name === name)
      .map(({ size }) => size)
      .join();
  const exactly = (value: number): Target => ({ atLeast: value, atMost: value });
  bench.check(
    'taxonomies whose levels have the known sizes',
    LEVELS.filter(([name, sizes]) => sizesOf(name) === sizes).length,
    exactly(5),
  );

  const pool = gridPool(levels, 4341);
  [35, 564, 5504, 3897].forEach((grids, layer) =>
    bench.check(
      `grids of ${layer + 1} predictors`,
      pool.filter(({ length }) => length === layer + 1).length,
      exactly(grids),
    ),
  );
  const tally = await Tally.of(
    train,
    [...levels, domain.attributes[target]].map(({ axis }) => axis),
  );
  const scores = pool.map((grid) => gridQuality(tally.counts([...grid, levels.length]), 2, 0.6));
  const best = argMax(scores);
  bench.check('cells of the best grid', product(pool[best].map((level) => levels[level].size)), exactly(840));
  bench.check('its score, off by', Math.abs(scores[best] - 30_259.08), { atMost: 0.005 });
}

export async function privpfcGates(bench: Bench): Promise<void> {
  const { train, test, taxonomy } = adultForClassifying(bench);
  const target = columnIndex(test.columns, 'income');
  const errorRate = async (epsilon: number, options: object, federated: boolean): Promise<number> =>
    mean(
      await overSeeds(10, async (seed) => {
        const labeler = gridLabeler(
          await runSeeded(privpfc, train, {
            seed,
            epsilon,
            federated,
            options: { target: 'income', ...options },
          }),
        );
        const places = labeler.columns.map(({ name }) => columnIndex(test.columns, name));
        let wrong = 0;
        for (const { row } of rowsOf(test)) {
          wrong += Number(
            (labeler.label(places.map((place) => row[place])) === '>50K') !== (row[target] === 1),
          );
        }
        return wrong / rowCount(test);
      }),
    );
  for (const variant of ['central', 'published']) {
    bench.check(`${variant}, ε = 0.1: test error`, await errorRate(0.1, { taxonomy, variant }, false), {
      atMost: 0.17,
    });
    bench.check(`${variant}, ε = 1: test error`, await errorRate(1, { taxonomy, variant }, false), {
      atMost: 0.165,
    });
  }
  bench.check('federated, ε = 1: test error', await errorRate(1, { taxonomy }, true), { atMost: 0.205 });
  bench.show('central, no taxonomy, ε = 1: test error', await errorRate(1, {}, false));
  bench.show('federated, no taxonomy, ε = 1: test error', await errorRate(1, {}, true));
  bench.show('always the majority: test error', mean(Array.from(rowsOf(test), ({ row }) => row[target])));
}

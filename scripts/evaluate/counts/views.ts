// hdpview on Adult, privtree on cab pickups, and every method for ranges on the same questions.
import { loadMechanism } from '@blindmeans/library/catalog';
import type { Mechanism } from '@blindmeans/engine/mechanism';
import { runSeeded } from '@blindmeans/engine/seeded';
import type { Estimate } from '@blindmeans/engine/uses';
import { seededRandom } from '@blindmeans/numerics/random';
import { mean, median, range } from '@blindmeans/numerics/vectors';
import { type Table, recordCount } from '@blindmeans/table/table';
import { hdpview } from '../../../packages/counts/src/hdpview/hdpview.ts';
import { privtree } from '../../../packages/counts/src/privtree/privtree.ts';
import { seaBlue } from '../../../packages/counts/src/sea-blue/sea-blue.ts';
import { type Bench, overSeeds } from '../../harness/suite.ts';
import { type BoxQuestion, boundsOf, boxQuestion, cubeEnds, twoColumnEnds } from './boxes.ts';
import { adult, cabTrips, histogram, histogramTable } from './data.ts';

const FOUR_COLUMNS = ['age', 'workclass', 'race', 'capital-gain'];

interface Trial {
  readonly mechanism: Mechanism;
  readonly federated?: boolean;
  readonly options?: Record<string, unknown>;
  readonly runs?: number;
}

type Answered = Estimate & { readonly truth: number };

/** The answers of each of several runs at ε = 1. */
function answers(table: Table, questions: readonly BoxQuestion[], trial: Trial): Promise<Answered[][]> {
  const { mechanism, runs = 10, ...request } = trial;
  return overSeeds(runs, async (seed) => {
    const answerer = mechanism.answerer?.(
      await runSeeded(mechanism, table, { epsilon: 1, seed, ...request }),
    );
    if (!answerer) throw new Error(`${mechanism.name} answers no questions`);
    return questions.map(({ where, truth }) => ({ ...answerer({ where, level: 0.95 }), truth }));
  });
}

function rmse(runs: Answered[][]): number {
  return mean(runs.map((run) => Math.sqrt(mean(run.map(({ estimate, truth }) => (estimate - truth) ** 2)))));
}

function coverage(runs: Answered[][]): number {
  return mean(
    runs
      .flat()
      .map(({ interval, truth }) => Number(interval && interval[0] <= truth && truth <= interval[1])),
  );
}

function twoColumnQuestions(table: Table, count: number): BoxQuestion[] {
  const random = seededRandom('questions');
  return range(count).map(() => boxQuestion(table, twoColumnEnds(table, random)));
}

export async function evaluateHdpview(bench: Bench): Promise<void> {
  const blocks = async (table: Table, epsilon: number, seed: number): Promise<number> =>
    (await runSeeded(hdpview, table, { epsilon, seed })).model.counts.length;
  const four = adult(bench, FOUR_COLUMNS);
  const questions = twoColumnQuestions(four, 3000);
  for (const [federated, atMost] of [
    [false, 800],
    [true, 380],
  ] as const) {
    const runs = await answers(four, questions, { mechanism: hdpview, federated });
    const label = `Adult, 4 columns, ${federated ? 'federated' : 'central'}`;
    bench.check(`${label}: RMSE`, rmse(runs), { atMost });
    bench.check(`${label}: coverage`, coverage(runs), { atLeast: 0.93 });
    bench.show(
      `${label}: median half-width`,
      median(runs.flat().map(({ interval }) => (interval ? (interval[1] - interval[0]) / 2 : 0))),
    );
  }
  const counted = mean(await overSeeds(10, (seed) => blocks(four, 1, seed)));
  bench.check('Adult, 4 columns, central: blocks', counted, { atLeast: 700, atMost: 1050 });
  bench.check('Adult, 14 columns, ε 4: blocks', await blocks(adult(bench), 4, 1), { atMost: 20_000 });
}

/** Nearly all of nettrace lies in the first 4% of its range. */
export async function evaluateFittedBins(bench: Bench): Promise<void> {
  const table = histogramTable([4096], histogram(bench, 'nettrace-4096'));
  const questions = twoColumnQuestions(table, 1000);
  const withBins = (bins?: number): Table => ({
    ...table,
    columns: boundsOf(table).map((column) => ({ ...column, bins })),
  });
  for (const federated of [false, true]) {
    const errorOf = async (mechanism: Mechanism, bins?: number): Promise<number> =>
      rmse(await answers(withBins(bins), questions, { mechanism, federated }));
    const label = `nettrace, ${federated ? 'federated' : 'central'}`;
    const equal = await errorOf(hdpview, 100);
    bench.show(`${label}, hdpview on 100 equal bins: RMSE`, equal);
    bench.check(`${label}, hdpview on fitted bins: RMSE`, await errorOf(hdpview), { atMost: equal });
    bench.show(`${label}, privtree: RMSE`, await errorOf(privtree));
  }
}

export async function evaluatePrivtree(bench: Bench): Promise<void> {
  const table = cabTrips(bench, 2);
  const random = seededRandom('questions');
  const questions = range(1000).map(() => boxQuestion(table, cubeEnds(table, 0.001, random)));
  const smoothing = 0.001 * recordCount(table);
  const relativeError = (runs: Answered[][]): number =>
    100 *
    mean(runs.flat().map(({ estimate, truth }) => Math.abs(estimate - truth) / Math.max(truth, smoothing)));
  // The uniform grid has √(n ε / 10) cells a side, rounded to a power of two: one table with Laplace noise.
  const bins = 2 ** Math.round(Math.log2(Math.sqrt(recordCount(table) / 10)));
  const binned = { ...table, columns: boundsOf(table).map((column) => ({ ...column, bins })) };
  const options = { law: 'laplace', workload: [table.columns.map(({ name }) => name)] };
  const grid = relativeError(await answers(binned, questions, { mechanism: seaBlue, options }));
  const central = await answers(table, questions, { mechanism: privtree });
  const federated = await answers(table, questions, { mechanism: privtree, federated: true });
  bench.show('cab pickups, medium ranges, uniform grid: % error', grid);
  bench.show('central: % error', relativeError(central));
  bench.show('federated: % error', relativeError(federated));
  bench.show(
    'central: leaves',
    (await runSeeded(privtree, table, { epsilon: 1, seed: 1 })).model.counts.length,
  );
  bench.check('central over the grid', relativeError(central) / grid, { atMost: 1 / 3 });
  bench.check('federated over central', relativeError(federated) / relativeError(central), { atMost: 1.3 });
  bench.check('coverage, both forms', coverage([...central, ...federated]), { atLeast: 0.93 });
}

/** The table of docs/counts.md: each method with its defaults, central / federated. */
export async function compareMethods(bench: Bench): Promise<void> {
  const random = seededRandom('questions');
  const line = histogramTable([4096], histogram(bench, 'medcost-4096'));
  const [pickups, trips] = [cabTrips(bench, 2), cabTrips(bench, 4)];
  const cubes = (table: Table): BoxQuestion[] =>
    range(200).map(() => boxQuestion(table, cubeEnds(table, 0.01, random)));
  const ranges = (table: Table): [Table, BoxQuestion[]] => [table, twoColumnQuestions(table, 200)];
  // With their defaults, some methods cannot take so many columns, or measure no table that has a question's.
  const cases: [label: string, data: [Table, BoxQuestion[]], unable: string[]][] = [
    ['medical costs, 1 column', ranges(line), []],
    ['cab pickups, 2 columns', [pickups, cubes(pickups)], []],
    ['cab trips, 4 columns', [trips, cubes(trips)], ['dawa', 'sea-blue']],
    ['Adult, 4 columns', ranges(adult(bench, FOUR_COLUMNS)), ['dawa']],
    ['Adult, 14 columns', ranges(adult(bench)), ['dawa', 'hierarchical-wls']],
  ];
  for (const [label, [table, questions], unable] of cases) {
    for (const name of ['sea-blue', 'hierarchical-wls', 'dawa', 'privtree', 'hdpview']) {
      const mechanism = await loadMechanism(name);
      const hasForms = 'variant' in mechanism.options.shape;
      if (unable.includes(name)) continue;
      const errors: string[] = [];
      for (const federated of hasForms ? [false, true] : [false]) {
        errors.push(rmse(await answers(table, questions, { mechanism, federated, runs: 3 })).toPrecision(3));
      }
      bench.show(`${label}, ${name}: RMSE`, errors.map(Number).join(' / '));
    }
  }
}

// Private bounds at ε = 1: on single hard columns, on many columns with few rows, and under k-means.
import { defineMechanism } from '@blindmeans/engine/mechanism';
import type { Result } from '@blindmeans/engine/result';
import { runSeeded } from '@blindmeans/engine/seeded';
import { messageOf } from '@blindmeans/errors/index';
import { type Random, seededRandom } from '@blindmeans/numerics/random';
import { largest, mean, median, range } from '@blindmeans/numerics/vectors';
import type { BoundedNumericColumn } from '@blindmeans/table/column';
import { type Table, blockOf } from '@blindmeans/table/table';
import { z } from 'zod';
import { kmeans } from '../../../packages/clustering/src/kmeans/kmeans.ts';
import { type Bench, overSeeds } from '../../harness/suite.ts';
import { loadSet, withoutBounds } from './data-sets.ts';
import { ScaledRows } from './nicv.ts';

type Draw = (random: Random) => number;

const CONTINUOUS: Record<string, Draw> = {
  timestamps: (random) => 1.7e9 + 3e6 * random.uniform(),
  latitudes: (random) => 37.7 + 0.05 * random.normal(),
  'values near 1e-6': (random) => 1e-6 * random.normal(),
  'values near -500': (random) => 20 * random.normal() - 500,
};

/** Its result holds the bounds and nothing else. */
const boundsOnly = defineMechanism({
  name: 'bounds',
  family: 'counts',
  summary: 'private bounds alone',
  federated: true,
  options: z.strictObject({}),
  model: z.null(),
  plan: () => ({ accounting: { kind: 'gaussian' }, run: async () => null }),
});

// Every column here is numeric, and a finished run has bounded it.
const boundsIn = ({ columns }: Result): BoundedNumericColumn[] => columns as BoundedNumericColumn[];
const widthOf = ({ min, max }: BoundedNumericColumn): number => max - min;
const shareOf = (flags: readonly boolean[]): number => mean(flags.map(Number));
const within = (x: number, low: number, high: number): boolean => x >= low && x <= high;

function drawn(rows: number, draw: Draw, random: Random): Float64Array {
  return Float64Array.from({ length: rows }, () => draw(random));
}

function tableOf(columns: readonly Float64Array[]): Table {
  return {
    columns: columns.map((_, c) => ({ name: `c${c}` })),
    blocks: [blockOf(columns[0].length, columns)],
  };
}

/** The width from the 0.1% point to the 99.9% point. */
function centralWidth(values: Float64Array): number {
  const sorted = values.toSorted();
  const cut = Math.floor(0.001 * sorted.length);
  return sorted[sorted.length - 1 - cut] - sorted[cut];
}

export async function checkBounds(bench: Bench): Promise<void> {
  const costs = { share: 0, rounds: 0 };
  const findBounds = (table: Table, runs: number): Promise<BoundedNumericColumn[][]> =>
    overSeeds(runs, async (seed) => {
      const result = await runSeeded(boundsOnly, table, { epsilon: 1, seed });
      costs.share = Math.max(costs.share, result.spending[0].share);
      costs.rounds = Math.max(costs.rounds, result.rounds);
      return boundsIn(result);
    });
  await checkHardColumns(bench, findBounds);
  await checkManyColumns(bench, findBounds);
  bench.check('largest share of the budget spent on bounds', costs.share, { atMost: 0.8 });
  bench.check('most rounds spent on bounds', costs.rounds, { atMost: 7 });

  const iris = withoutBounds(loadSet(bench, 'iris').table);
  const refusal = await findBounds(iris, 1).then(() => '', messageOf);
  const named = [...iris.columns.map(({ name }) => name), '338 rows'].every((part) => refusal.includes(part));
  bench.check('iris is refused, naming its columns and 338 rows', Number(named), { atLeast: 1 });
  await checkClustering(bench);
}

type FindBounds = (table: Table, runs: number) => Promise<BoundedNumericColumn[][]>;

async function checkHardColumns(bench: Bench, findBounds: FindBounds): Promise<void> {
  const [rows, runs] = [20_000, 400];
  const random = seededRandom(1, 'hard columns');
  const companion = drawn(rows, () => random.normal(), random);
  const gate = async (
    label: string,
    values: Float64Array,
    good: (found: BoundedNumericColumn) => boolean,
    atLeast = 0.9,
  ): Promise<void> => {
    const found = await findBounds(tableOf([values, companion]), runs);
    bench.check(`share of runs: ${label}`, shareOf(found.map(([column]) => good(column))), { atLeast });
  };

  for (const [name, draw] of Object.entries(CONTINUOUS)) {
    const values = drawn(rows, draw, random);
    const width = centralWidth(values);
    await gate(`${name}, width 0.7 to 2 times, ≤ 3% clipped`, values, (found) => {
      const clipped = values.reduce((total, x) => total + Number(!within(x, found.min, found.max)), 0);
      return within(widthOf(found) / width, 0.7, 2) && clipped <= 0.03 * rows;
    });
  }
  const adult = loadSet(bench, 'adult').table;
  const gains = adult.blocks[0]
    .values(adult.columns.findIndex(({ name }) => name === 'capital_gain'))
    .slice(0, rows);
  await gate(
    'capital_gain, from 0 to 5,000..125,000',
    gains,
    ({ min, max }) => min === 0 && within(max, 5000, 125_000),
  );
  const flags = drawn(rows, () => random.below(2), random);
  await gate('0 or 1, from 0 to 1..1.3', flags, ({ min, max }) => min === 0 && within(max, 1, 1.3));
  const constant = new Float64Array(rows).fill(7.3);
  await gate(
    'all 7.3, constant within 1e-4',
    constant,
    ({ min, max }) => min === max && Math.abs(min - 7.3) <= 1e-4,
  );
  const spiked = drawn(rows, () => 50 + 10 * random.normal(), random).fill(1e12, 0, 1);
  await gate('values near 50 and one of 1e12, max under 400', spiked, ({ max }) => max < 400, 0.99);
}

async function checkManyColumns(bench: Bench, findBounds: FindBounds): Promise<void> {
  const random = seededRandom(1, 'many columns');
  const draws = Object.values(CONTINUOUS);
  const columns = range(128).map((c) => drawn(2400, draws[c % draws.length], random));
  const widths = columns.map(centralWidth);
  const fair = (await findBounds(tableOf(columns), 50)).flatMap((found) =>
    found.map((column, c) => within(widthOf(column) / widths[c], 0.5, 3)),
  );
  bench.check('128 columns, 2,400 rows: share of widths 0.5 to 3 times', shareOf(fair), { atLeast: 0.9 });

  const { table } = loadSet(bench, 'g2-128');
  const sizeOf = ({ min, max }: BoundedNumericColumn): number => Math.max(-min, max);
  const trueSizes = (table.columns as BoundedNumericColumn[]).map(sizeOf);
  const worst = (await findBounds(withoutBounds(table), 2000)).map((found) =>
    largest(found.map((column, c) => sizeOf(column) / trueSizes[c])),
  );
  bench.check(
    'g2-128, 2,000 runs: runs with a column 100 times too large',
    worst.filter((x) => x > 100).length,
    { atMost: 0 },
  );
}

const CLUSTERING_GATES: readonly {
  name: string;
  overDeclared?: number;
  overPlain?: number;
  runs?: number;
}[] = [
  { name: 's1', overDeclared: 1.05, overPlain: 1.05 },
  { name: 'house', overDeclared: 1.05, overPlain: 1.05 },
  { name: 'g2-128', overDeclared: 1.2, overPlain: 1.05 },
  { name: 'lsun', overDeclared: 1.2 },
  { name: 'breast', overDeclared: 1.2, overPlain: 1.05 },
  { name: 'yeast', overDeclared: 1.2 },
  { name: 'adult', overDeclared: 1.45, overPlain: 1.25 },
  { name: 'california', overDeclared: 1.45, overPlain: 1.25 },
  { name: 'sf-cab-trips', overPlain: 1.05, runs: 20 },
];

async function checkClustering(bench: Bench): Promise<void> {
  for (const { name, overDeclared, overPlain, runs = 50 } of CLUSTERING_GATES) {
    const { table, k } = loadSet(bench, name);
    const fits = (rows: Table) =>
      overSeeds(runs, (seed) =>
        runSeeded(kmeans, rows, { epsilon: 1, seed, options: { k, scale: 'bounds' } }),
      );
    const results = await fits(withoutBounds(table));
    if (overDeclared) {
      const scaled = new ScaledRows(table);
      const declared = mean((await fits(table)).map(({ model }) => scaled.fitOf(model).cost));
      const ratio = median(results.map(({ model }) => scaled.fitOf(model).cost)) / declared;
      bench.check(`${name}: median NICV over that with declared bounds`, ratio, { atMost: overDeclared });
    }
    if (overPlain) {
      const ratios = results.map(({ columns, model }) => {
        const scaled = new ScaledRows(table, columns);
        return scaled.fitOf(model).cost / scaled.optimum(k, 3);
      });
      bench.check(`${name}: median NICV over non-private, in the run's bounds`, median(ratios), {
        atMost: overPlain,
      });
    }
  }
}

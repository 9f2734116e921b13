// The sets that the constants of kmeans are fitted on. Those of `npm run evaluate kmeans-held-out` must stay out.
import type { Scale } from '@blindmeans/clustering/points/space';
import { type Random, seededRandom } from '@blindmeans/numerics/random';
import { dot, mean, range, sampleVariance } from '@blindmeans/numerics/vectors';
import { encodedTable, rowsOf } from '@blindmeans/table/encoded';
import { type Table, rowCount } from '@blindmeans/table/table';
import { gaussianMu } from '../../packages/privacy/src/accounting/gaussian-dp.ts';
import { type DataSet, loadSet } from '../evaluate/centers/data-sets.ts';
import { makeBlobs } from '../evaluate/centers/make-blobs.ts';
import { unitBallTable } from '../evaluate/centers/pe-means.ts';
import { unevenGroups } from '../evaluate/centers/uneven-groups.ts';
import { readNumbers, tightTable } from '../harness/data.ts';
import type { Bench } from '../harness/suite.ts';

export interface TrainingSet extends DataSet {
  readonly scale: Scale;
  /** The noise multiplier at each ε. A sample gets less noise in proportion, and so stands for all its rows. */
  readonly sigmas: readonly number[];
  /** How often it is run for each run of the slowest sets. */
  readonly repeats: number;
}

interface Recipe {
  readonly epsilons: readonly number[];
  readonly repeats: number;
  readonly sample?: number;
  readonly scale?: Scale;
  make(bench: Pick<Bench, 'data'>, name: string): Omit<DataSet, 'name'>;
}

const LOW = [0.1, 0.25, 0.5, 1];
const HIGH = [0.25, 1, 4];

/** Not the seed of the evaluation's blobs. */
const BLOB_SEED = 2;

const benchmark = (repeats: number, sample?: number): Recipe => ({
  epsilons: LOW,
  repeats,
  sample,
  make: loadSet,
});

const file = (path: string, k: number, repeats: number): Recipe => ({
  epsilons: [0.1, 0.5],
  repeats,
  sample: 3000,
  make(bench) {
    const rows = readNumbers(bench.data(path)).rows.map((row) => row.filter(Number.isFinite));
    return { k, table: tightTable(range(rows[0].length).map(String), rows) };
  },
});

const blobs = (k: number, d: number, repeats: number): Recipe => ({
  epsilons: HIGH,
  repeats,
  sample: 50 * k,
  make: () => ({ k, table: unitBallTable(makeBlobs(k, d, 20_000, BLOB_SEED)).table }),
});

const uneven = (k: number, d: number, rows: number): Recipe => ({
  epsilons: [0.5, 1],
  repeats: 2,
  sample: 4000,
  make: (_, name) => unevenGroups(k, d, rows, seededRandom(name)),
});

const smooth = (k: number, d: number, rows: number): Recipe => ({
  epsilons: [0.3, 0.7],
  repeats: 6,
  sample: 3000,
  scale: 'none',
  make: (_, name) => ({ k, table: smoothTable(d, rows, seededRandom(name)) }),
});

const flagged = (k: number, d: number, rows: number): Recipe => ({
  epsilons: [0.25, 1],
  repeats: 4,
  sample: 3000,
  make: (_, name) => ({ k, table: flaggedTable(d, rows, seededRandom(name)) }),
});

export const RECIPES: Record<string, Recipe> = {
  iris: benchmark(16),
  lsun: benchmark(16),
  s1: benchmark(6),
  house: benchmark(12),
  wine: benchmark(10),
  breast: benchmark(10),
  yeast: benchmark(4),
  birch2: { ...benchmark(1, 8000), epsilons: [0.1, 0.25, 0.5] },
  'g2-128': benchmark(2),
  digits: benchmark(2),
  mnist10k: { ...benchmark(1, 4000), make: (bench, name) => halvedImages(loadSet(bench, name)) },
  's1-loose': { epsilons: [0.25, 1], repeats: 3, make: (bench) => loosened(loadSet(bench, 's1')) },
  letters: file('clustering-extra/letters.csv', 26, 1),
  shuttle: file('clustering-extra/shuttle.csv.gz', 7, 4),
  california: file('california/california.csv.gz', 5, 4),
  nltcs: file('zhang/nltcs.csv', 6, 3),
  'blobs-16-4': blobs(16, 4, 4),
  'blobs-64-4': blobs(64, 4, 1),
  'blobs-64-16': blobs(64, 16, 1),
  'blobs-16-64': blobs(16, 64, 1),
  'blobs-64-100': { ...blobs(64, 100, 1), epsilons: [0.25, 1] },
  'uneven-40-32': uneven(40, 32, 25_000),
  'uneven-24-128': uneven(24, 128, 20_000),
  'flagged-3-4': flagged(3, 4, 10_000),
  'flagged-6-10': flagged(6, 10, 20_000),
  'smooth-3-6': smooth(3, 6, 500),
  'smooth-5-16': smooth(5, 16, 3000),
  'smooth-8-10': smooth(8, 10, 30_000),
};

export function loadTrainingSet(
  bench: Pick<Bench, 'data'>,
  name: string,
  recipe = RECIPES[name],
): TrainingSet {
  const { epsilons, repeats, sample = Infinity, scale = 'bounds' } = recipe;
  const { k, table } = recipe.make(bench, name);
  const all = rowCount(table);
  const kept = seededRandom(name).shuffle(cellsOf(table)).slice(0, sample);
  const delta = 1 / (all * Math.log(all));
  const sigmas = epsilons.map((epsilon) => kept.length / all / gaussianMu(epsilon, delta));
  return { name, k, table: encodedTable(table.columns, kept), scale, sigmas, repeats };
}

function cellsOf(table: Table): number[][] {
  return Array.from(rowsOf(table), ({ row }) => [...row]);
}

/** Skewed, correlated columns with no groups, as customers' records often are, in standard deviations. */
function smoothTable(d: number, rows: number, random: Random): Table {
  const factors = range(rows).map(() => range(3).map(() => random.normal()));
  const columns = range(d).map(() => {
    const loadings = range(3).map((f) => random.normal() / (1 + f));
    const skew = 0.1 + 0.6 * random.uniform();
    const normals = standardised(factors.map((row) => dot(row, loadings) + 0.7 * random.normal()));
    return standardised(normals.map((x) => Math.exp(skew * Math.min(x, 2.6))));
  });
  return tightTable(
    range(d).map(String),
    range(rows).map((r) => columns.map((column) => column[r])),
  );
}

/** Long-tailed columns, and two flags that are set in 1% and 2% of the rows: small groups, far from the rest. */
function flaggedTable(d: number, rows: number, random: Random): Table {
  const cell = (c: number): number =>
    c < 2 ? Number(random.uniform() < 0.01 * (c + 1)) : random.normal() ** 3;
  return tightTable(
    range(d).map(String),
    range(rows).map(() => range(d).map(cell)),
  );
}

function standardised(values: readonly number[]): number[] {
  const [middle, deviation] = [mean(values), Math.sqrt(sampleVariance(values))];
  return values.map((x) => (x - middle) / deviation);
}

/** The same rows in a corner of bounds ten times as wide. */
function loosened({ k, table }: DataSet): Omit<DataSet, 'name'> {
  const columns = table.columns.map((column) => {
    const { min = 0, max = 0 } = 'min' in column ? column : {};
    return { name: column.name, min, max: min + 10 * (max - min) };
  });
  return { k, table: { ...table, columns } };
}

/** Every other pixel each way, since the moments of all 784 would take most of a fit's time. */
function halvedImages({ k, table }: DataSet): Omit<DataSet, 'name'> {
  const side = Math.sqrt(table.columns.length);
  const kept = (_: unknown, c: number): boolean => c % 2 === 0 && Math.floor(c / side) % 2 === 0;
  const rows = cellsOf(table).map((row) => row.filter(kept));
  return { k, table: encodedTable(table.columns.filter(kept), rows) };
}

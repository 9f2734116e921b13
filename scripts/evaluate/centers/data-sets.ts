// The clustering sets of the data folder, and generated blobs. Bounds are each column's least and greatest value.
import { type Random, seededRandom } from '@blindmeans/numerics/random';
import { range, squaredDistance } from '@blindmeans/numerics/vectors';
import type { Table } from '@blindmeans/table/table';
import { readNumbers, tightTable } from '../../harness/data.ts';
import type { Bench } from '../../harness/suite.ts';

export interface DataSet {
  readonly name: string;
  readonly k: number;
  readonly table: Table;
}

type Listing = Record<string, { file: string; k: number }>;

const BENCHMARK_SETS: Listing = {
  iris: { file: 'clustering/iris.csv', k: 3 },
  lsun: { file: 'clustering/lsun.csv', k: 3 },
  s1: { file: 'clustering/s1.csv', k: 15 },
  adult: { file: 'clustering/adult.csv', k: 3 },
  wine: { file: 'clustering/wine.csv', k: 3 },
  breast: { file: 'clustering/breast.csv', k: 2 },
  yeast: { file: 'clustering/yeast.csv', k: 10 },
  birch2: { file: 'clustering/birch2.csv', k: 100 },
  'g2-128': { file: 'clustering/g2-128.csv.gz', k: 2 },
  digits: { file: 'clustering/digits.csv', k: 10 },
  mnist10k: { file: 'clustering/mnist10k.csv.gz', k: 10 },
  house: { file: 'clustering/house.csv', k: 3 },
};

export const BENCHMARK_NAMES = Object.keys(BENCHMARK_SETS);

const OTHER_SETS: Listing = {
  california: { file: 'california/california.csv.gz', k: 5 },
  'sf-cab-trips': { file: 'zhang/sf-cab-trips.csv.gz', k: 8 },
};

export function loadSet(bench: Pick<Bench, 'data'>, name: string): DataSet {
  const { file, k } = { ...BENCHMARK_SETS, ...OTHER_SETS }[name];
  const { header, rows } = readNumbers(bench.data(file));
  return { name, k, table: tightTable(header, rows) };
}

/** A sample of `rows` rows of each file's first `columns` columns. */
export const HELD_OUT_SETS: Record<string, { file: string; k: number; rows: number; columns: number }> = {
  'beijing-taxi': { file: 'zhang/beijing-taxi.csv', k: 10, rows: 5000, columns: 2 },
  'cluto-t7': { file: 'density/cluto-t7.csv', k: 9, rows: 3000, columns: 2 },
  skin: { file: 'clustering-extra/skin.csv.gz', k: 4, rows: 1000, columns: 3 },
  'sf-cab-trips': { file: 'zhang/sf-cab-trips.csv.gz', k: 8, rows: 5000, columns: 4 },
  br2000: { file: 'zhang/br2000.csv.gz', k: 6, rows: 3000, columns: 14 },
  retail50: { file: 'zhang/retail50.csv.gz', k: 4, rows: 3000, columns: 50 },
};

export function loadHeldOutSet(bench: Bench, name: string): DataSet {
  const { file, k, rows: count, columns } = HELD_OUT_SETS[name];
  const { header, rows } = readNumbers(bench.data(file));
  const sample = seededRandom(name).shuffle(rows).slice(0, count);
  return { name, k, table: tightTable(header.slice(0, columns), sample) };
}

const LEAST_GAP = 6;

/** Unit Gaussians whose centres are random and at least 6 apart, with weights uniform in 1 to 3. */
export function blobs(k: number, d: number, rows: number, random: Random): DataSet {
  const centers: number[][] = [];
  // The box grows until the centres fit, so that they are not much further apart than they must be.
  for (let side = LEAST_GAP / Math.sqrt(d); centers.length < k; side *= 1.002) {
    const center = range(d).map(() => side * (random.uniform() - 0.5));
    if (centers.every((other) => squaredDistance(center, other) >= LEAST_GAP ** 2)) centers.push(center);
  }
  const weights = centers.map(() => 1 + 2 * random.uniform());
  const drawn = range(rows).map(() => centers[random.weighted(weights)].map((x) => x + random.normal()));
  return {
    name: `${k} blobs, ${d} columns, ${rows} rows`,
    k,
    table: tightTable(range(d).map(String), drawn),
  };
}

export function withoutBounds({ columns, blocks }: Table): Table {
  return { columns: columns.map(({ name }) => ({ name })), blocks };
}

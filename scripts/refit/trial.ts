// One training set at one ε, and the excess cost of a run on it.
import { Space } from '@blindmeans/clustering/points/space';
import { joinPoints, splitPoints } from '@blindmeans/clustering/points/weighted-kmeans';
import { MAX_SQUARED_DIAMETER } from '@blindmeans/kernels/lattice';
import { pointsOf } from '@blindmeans/kernels/points';
import { seededRandom } from '@blindmeans/numerics/random';
import type { BoundedColumn } from '@blindmeans/table/column';
import { rowsOf } from '@blindmeans/table/encoded';
import { rowCount } from '@blindmeans/table/table';
import { fit } from '../../packages/clustering/src/kmeans/fit.ts';
import type { Tuning } from '../../packages/clustering/src/kmeans/tuning.ts';
import { searchFit } from '../../packages/clustering/src/points/swap-search.ts';
import { NoisePool, PairedCurator } from './paired-curator.ts';
import type { TrainingSet } from './training-sets.ts';

export interface Trial {
  readonly set: TrainingSet;
  /** The cost of one seeded run over that of k-means without privacy, less 1. */
  excess(tuning: Tuning, seed: number): Promise<number>;
}

const pool = new NoisePool(seededRandom('noise pool'));

const silent = {
  progress: async () => {},
  checkpoint: () => {},
  warn: () => {},
  record: () => {},
  survey: [],
};

/** A trial for each of the set's ε. */
export async function trialsOf(set: TrainingSet): Promise<Trial[]> {
  const { table, k, scale, sigmas } = set;
  // Every training set declares its bounds.
  const columns = table.columns as readonly BoundedColumn[];
  const space = new Space(columns, scale);
  const costOf = (centers: readonly ArrayLike<number>[]): Promise<number> =>
    pointsOf(table, space.lattice).cappedDistances({
      centers: space.toLattice(centers),
      cap: MAX_SQUARED_DIAMETER,
      divisor: 1,
    });
  const optimum = await costOf(ordinaryCenters(set, space));
  return sigmas.map((sigma) => ({
    set,
    async excess(tuning, seed) {
      const random = seededRandom(seed, `${set.name} ${sigma}`);
      const curator = new PairedCurator(table, sigma, pool, random.word());
      const { centers } = await fit(curator, { ...silent, columns, random }, space, { k, maxK: k }, tuning);
      return (await costOf(centers.map((center) => space.pointOf(center)))) / optimum - 1;
    },
  }));
}

const ORDINARY_FITS = 5;

function ordinaryCenters({ table, k }: TrainingSet, space: Space): Float64Array[] {
  const { dimensions } = space;
  const rows = Array.from(rowsOf(table), ({ row }) => space.pointOf(row));
  const weights = new Float64Array(rowCount(table)).fill(1);
  const points = { dimensions, coordinates: joinPoints(rows, dimensions), weights };
  const fits = Array.from({ length: ORDINARY_FITS }, (_, seed) => searchFit(points, k, seededRandom(seed)));
  return splitPoints(fits.reduce((a, b) => (b.cost < a.cost ? b : a)).centers, dimensions);
}

// Many groups of unequal size and shape, with heavy tails, in many columns: the look of embeddings.
import { runSeeded } from '@blindmeans/engine/seeded';
import { type Random, seededRandom } from '@blindmeans/numerics/random';
import { mean, range, sum } from '@blindmeans/numerics/vectors';
import { kmeans } from '../../../packages/clustering/src/kmeans/kmeans.ts';
import { tightTable } from '../../harness/data.ts';
import { type Bench, overSeeds } from '../../harness/suite.ts';
import type { DataSet } from './data-sets.ts';
import { ScaledRows } from './nicv.ts';

/** k, columns and rows. */
const SIZES = [
  [24, 24, 20_000],
  [48, 48, 30_000],
  [32, 96, 25_000],
  [40, 256, 30_000],
] as const;

const RUNS = 5;
const AUTO_MOST_GROUPS = 32;
const AUTO_MAX_K = 40;
const CENTER_DEVIATION = 3;
/** Standard deviations of logarithms: of a group's weight, of its width, and of its stretch in each column. */
const WEIGHT_VARIETY = 0.7;
const WIDTH_VARIETY = 0.3;
const STRETCH_VARIETY = 0.4;
const TAIL_DEGREES = 5;

/** Each group is a stretched multivariate Student law about a Gaussian centre. `means` are those of its rows. */
export function unevenGroups(
  k: number,
  d: number,
  rows: number,
  random: Random,
): DataSet & { means: number[][] } {
  const logNormal = (deviation: number): number => Math.exp(deviation * random.normal());
  const weights = range(k).map(() => logNormal(WEIGHT_VARIETY));
  const groups = weights.map((weight) => {
    const center = range(d).map(() => CENTER_DEVIATION * random.normal());
    const width = logNormal(WIDTH_VARIETY);
    const deviations = center.map(() => width * logNormal(STRETCH_VARIETY));
    return range(Math.round((rows * weight) / sum(weights))).map(() => {
      const tail = 1 / Math.sqrt(mean(range(TAIL_DEGREES).map(() => random.normal() ** 2)));
      return center.map((x, c) => x + tail * deviations[c] * random.normal());
    });
  });
  return {
    name: `${k} uneven groups, ${d} columns, ${rows} rows`,
    k,
    table: tightTable(range(d).map(String), groups.flat()),
    means: groups.map((group) => range(d).map((c) => mean(group.map((row) => row[c])))),
  };
}

export async function checkUnevenGroups(bench: Bench): Promise<void> {
  for (const [k, d, rows] of SIZES) {
    const { name, table, means } = unevenGroups(k, d, rows, seededRandom(d, 'uneven groups'));
    const scaled = new ScaledRows(table);
    const costs = await overSeeds(RUNS, async (seed) => {
      const { model } = await runSeeded(kmeans, table, { epsilon: 1, seed, options: { k } });
      return scaled.fitOf(model).cost;
    });
    const truth = scaled.fitOf({ centers: means }).cost;
    bench.check(`${name}: cost over the true groups'`, mean(costs) / truth, { atMost: 1.12 });
    if (k > AUTO_MOST_GROUPS) continue;
    const options = { maxK: AUTO_MAX_K };
    const { model } = await runSeeded(kmeans, table, { epsilon: 1, seed: 1, options });
    bench.show(
      `the same with --k auto, which takes ${model.centers.length}`,
      scaled.fitOf(model).cost / truth,
    );
  }
}

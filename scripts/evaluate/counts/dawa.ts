// DAWA on the DPBench histograms.
import { runSeeded } from '@blindmeans/engine/seeded';
import { leastCostPartition, powersOfTwo } from '@blindmeans/numerics/least-cost-partition';
import { seededRandom } from '@blindmeans/numerics/random';
import { mean, range } from '@blindmeans/numerics/vectors';
import { cellEstimates } from '../../../packages/counts/src/dawa/buckets.ts';
import { dawa } from '../../../packages/counts/src/dawa/dawa.ts';
import { randomRanges } from '../../../packages/counts/src/dawa/ranges.ts';
import { windowDeviations } from '../../../packages/privacy/src/central/window-deviations.ts';
import { type Bench, overSeeds } from '../../harness/suite.ts';
import { histogram, histogramTable } from './data.ts';

const RUNS = 30;

/** A reference implementation's error: central and federated at ε = 0.1, then both at ε = 1. */
const LINES = {
  nettrace: [94, 94, 9.6, 8.7],
  adult: [91, 87, 10.4, 9.4],
  medcost: [96, 95, 10.9, 10.9],
  searchlogs: [132, 132, 16.6, 13.9],
  income: [147, 131, 15.8, 15.4],
  patent: [184, 171, 17.6, 17.2],
  hepth: [188, 155, 20.2, 18.6],
};
const GRIDS = { gowalla: [193, 145], stroke: [233, 260] };

/** The least cost at a bucket cost of 10, with lengths that are powers of two and with all lengths. */
const OPTIMA = {
  nettrace: [586.75, 446.517],
  medcost: [2417.454, 2339.966],
  hepth: [29_885.656, 29_493.475],
};

/** The mean absolute error of 2,000 uniform ranges, which are also the workload. */
async function meanError(
  sizes: number[],
  counts: number[],
  epsilon: number,
  variant: string,
): Promise<number> {
  const table = histogramTable(sizes, counts);
  const [rows, columns = 1] = sizes;
  const errors = await overSeeds(RUNS, async (seed) => {
    const { low, high } = randomRanges([rows, columns], 2000, seededRandom(seed, 'workload'));
    const workload = range(2000).map((q) =>
      Object.fromEntries(table.columns.map(({ name }, axis) => [name, [low[axis][q], high[axis][q] - 1]])),
    );
    const cells = cellEstimates(
      await runSeeded(dawa, table, { epsilon, seed, options: { workload, variant } }),
    );
    // The error of all cells before row x and column y.
    const before = range(rows + 1).map(() => new Float64Array(columns + 1));
    cells.forEach((estimate, cell) => {
      const [x, y] = [Math.floor(cell / columns), cell % columns];
      before[x + 1][y + 1] = estimate - counts[cell] + before[x][y + 1] + before[x + 1][y] - before[x][y];
    });
    const strip = (x: number, q: number): number => before[x][high[1][q]] - before[x][low[1][q]];
    return mean(workload.map((_, q) => Math.abs(strip(high[0][q], q) - strip(low[0][q], q))));
  });
  return mean(errors);
}

function leastCost(counts: number[], lengths: number[]): number {
  const deviationsOf = windowDeviations(Float64Array.from(counts));
  const deviations = lengths.map(deviationsOf);
  const costOf = (start: number, l: number): bigint =>
    BigInt(Math.round(2 ** 24 * (deviations[l][start] / lengths[l] + 10)));
  return Number(leastCostPartition(counts.length, lengths, costOf).cost) / 2 ** 24;
}

export async function evaluateDawa(bench: Bench): Promise<void> {
  for (const [name, optima] of Object.entries(OPTIMA)) {
    const counts = histogram(bench, `${name}-4096`);
    [powersOfTwo(4096), range(4097).slice(1)].forEach((lengths, i) => {
      const gap = Math.abs(leastCost(counts, lengths) - optima[i]);
      bench.check(`${name}: noise-free cost over ${lengths.length} lengths, off ${optima[i]} by`, gap, {
        atMost: 0.001,
      });
    });
  }
  async function hold(name: string, sizes: number[], counts: number[], references: number[]): Promise<void> {
    for (const [i, reference] of references.entries()) {
      const [epsilon, variant] = [i < 2 ? 0.1 : 1, i % 2 ? 'federated' : 'central'];
      const target = { atLeast: 0.85 * reference, atMost: 1.15 * reference };
      bench.check(
        `${name}, ε ${epsilon}, ${variant}: mean absolute error`,
        await meanError(sizes, counts, epsilon, variant),
        target,
      );
    }
  }
  for (const [name, references] of Object.entries(LINES))
    await hold(name, [4096], histogram(bench, `${name}-4096`), references);
  bench.show(
    'any line, ε 0.1, unbiased: mean absolute error',
    await meanError([4096], range(4096), 0.1, 'unbiased'),
  );
  for (const [name, references] of Object.entries(GRIDS)) {
    const counts = range(64 * 64).map(() => 0);
    histogram(bench, `${name}-256x256`).forEach(
      (count, cell) => (counts[(cell >> 10) * 64 + ((cell % 256) >> 2)] += count),
    );
    await hold(`${name} 64 × 64`, [64, 64], counts, references);
  }
}

// Choosing the grid: by the exponential mechanism on one machine, or from a shortlist that a federation can count.
import type { Context } from '@blindmeans/engine/mechanism';
import { noisyCount } from '@blindmeans/engine/noisy-count';
import { argMax, projectToSimplex, range, sum } from '@blindmeans/numerics/vectors';
import {
  type CentralCurator,
  type Curator,
  type HistogramQuery,
  gridChooser,
  gridQuality,
} from '@blindmeans/privacy/mechanism';
import type { Domain } from '../marginals/domain.ts';
import { measureMarginals, pooledEstimate } from '../marginals/measure.ts';
import { type Grid, type Level, cellLimit, gridPool } from './pool.ts';

const CENTRAL_SHARES = { count: 0.03, choice: 0.37, grid: 0.6 };
const FEDERATED_SHARES = { predictors: 0.35, shortlist: 0.25, grid: 0.4 };
const SHORTLIST = 20;
const CHOOSING = 'choosing the grid';

export interface Search {
  readonly domain: Domain;
  readonly target: number;
  /** Not empty. */
  readonly levels: readonly Level[];
  /** The cap on a grid's cells. */
  readonly gridCells: number;
  readonly context: Pick<Context<unknown>, 'progress'>;
}

export async function selectGrid(
  curator: CentralCurator,
  { domain, target, levels, gridCells, context }: Search,
  published: boolean,
): Promise<Grid> {
  const epsilon = curator.epsilon * CENTRAL_SHARES.grid;
  const total = await noisyCount(curator, CENTRAL_SHARES.count);
  const pool = gridPool(levels, Math.min(gridCells, cellLimit(total, epsilon)));
  if (pool.length === 1) return pool[0];
  await context.progress(CHOOSING);
  const axes = [...levels, domain.attributes[target]].map(({ axis }) => axis);
  const choice = gridChooser(axes, epsilon, published)(pool.map((grid) => [...grid, levels.length]));
  return pool[await curator.release(choice, CENTRAL_SHARES.choice, CHOOSING)];
}

/**
 * Naive Bayes predicts every grid's table and so its classifier. It counts twin predictors twice,
 * so it only draws up a shortlist, and the winner is the one that gets most records right.
 */
export async function shortlistGrid(curator: Curator, search: Search): Promise<Grid> {
  const { domain, target, levels, gridCells, context } = search;
  const epsilon = curator.epsilon * FEDERATED_SHARES.grid;
  const classes = domain.sizes[target];
  const { total, tableOf } = await naiveBayes(curator, search);
  const pool = gridPool(levels, Math.min(gridCells, cellLimit(total, epsilon)));
  if (pool.length === 1) return pool[0];

  const bestByColumns = new Map<string, { grid: Grid; quality: number }>();
  for (const [done, grid] of pool.entries()) {
    if (done % 100 === 0) await context.progress(CHOOSING, done / pool.length);
    const columns = grid.map((level) => levels[level].column).join();
    const quality = gridQuality(tableOf(grid), classes, epsilon);
    if (quality > (bestByColumns.get(columns)?.quality ?? -1)) bestByColumns.set(columns, { grid, quality });
  }
  const shortlist = [...bestByColumns.values()].sort((a, b) => b.quality - a.quality).slice(0, SHORTLIST);
  const answers = await curator.measure(
    shortlist.map(({ grid }) => ({
      query: correctCount(
        [...grid.map((level) => levels[level]), domain.attributes[target]],
        tableOf(grid),
        classes,
      ),
      share: FEDERATED_SHARES.shortlist / shortlist.length,
    })),
    { stage: CHOOSING },
  );
  return shortlist[argMax(answers.map(({ values }) => values[0]))].grid;
}

/** The noisy number of records, and the counts by class that any grid would have if predictors were independent within a class. */
async function naiveBayes(
  curator: Curator,
  { domain: { attributes, sizes }, target, levels }: Search,
): Promise<{ total: number; tableOf: (grid: Grid) => Float64Array }> {
  const classes = sizes[target];
  const predictors = [...new Set(levels.map(({ column }) => column))];
  const scopes = predictors.map((column) => [target, column]);
  const readings = await measureMarginals(curator, attributes, scopes, FEDERATED_SHARES.predictors, {
    stage: 'counts of each predictor by class',
  });
  const rowOf = (p: number, label: number): Float64Array =>
    readings[p].values.subarray(label * sizes[predictors[p]], (label + 1) * sizes[predictors[p]]);
  const totals = Float64Array.from(range(classes), (label) =>
    Math.max(
      1,
      pooledEstimate(
        predictors.map((column, p) => ({ value: sum(rowOf(p, label)), variance: sizes[column] })),
      ),
    ),
  );
  // For each level, P(group | class), with the class changing fastest.
  const likelihoods = levels.map(({ column, groups, size }) => {
    const table = new Float64Array(size * classes);
    totals.forEach((total, label) =>
      projectToSimplex(rowOf(predictors.indexOf(column), label), total).forEach(
        (count, bin) => (table[groups[bin] * classes + label] += count / total),
      ),
    );
    return table;
  });
  return {
    total: sum(totals),
    tableOf: (grid) =>
      grid.reduce((table: Float64Array, level) => refined(table, likelihoods[level], classes), totals),
  };
}

function refined(table: Float64Array, likelihood: Float64Array, classes: number): Float64Array {
  const finer = new Float64Array((table.length / classes) * likelihood.length);
  for (let cell = 0, to = 0; cell < table.length; cell += classes) {
    for (let group = 0; group < likelihood.length; group += classes) {
      for (let label = 0; label < classes; label++)
        finer[to++] = table[cell + label] * likelihood[group + label];
    }
  }
  return finer;
}

/** One entry: the records whose class is the largest of their cell in the public `table`. */
export function correctCount(
  variables: readonly Pick<Level, 'axis'>[],
  table: Float64Array,
  classes: number,
): HistogramQuery {
  const starts = [0];
  for (let start = 0; start < table.length; start += classes) {
    const best = argMax(table.subarray(start, start + classes));
    for (let label = 0; label < classes; label++) starts.push(start / classes + Number(label >= best));
  }
  const entries = range(table.length / classes).fill(0);
  return {
    kind: 'histogram',
    axes: variables.map(({ axis }) => axis),
    strategy: { length: 1, starts, entries, weights: entries.map(() => 1) },
  };
}

// EUGkM: one noisy grid, then ordinary k-means on its cells. Restarts and the choice of k cost no privacy.
import type { Context } from '@blindmeans/engine/mechanism';
import { clamp, range, squaredDistance, sum } from '@blindmeans/numerics/vectors';
import type { Curator } from '@blindmeans/privacy/mechanism';
import { binsByColumn, binsForCells, gridPoints, idealCells } from '../grid/grid-summary.ts';
import { type Grid, gridOfBins, measureGrid } from '../grid/grid.ts';
import { spherePacking } from '../lloyd/sphere-packing.ts';
import type { Point, Space } from '../points/space.ts';
import {
  type Fit,
  type WeightedPoints,
  clusterMasses,
  greedySeeds,
  improve,
  joinPoints,
  splitPoints,
} from '../points/weighted-kmeans.ts';
import { hasRange } from '../steps/numeric-columns.ts';

/** The grid stops growing at about this many cells, or where a Lloyd step for each k takes this many operations. */
const MOST_CELLS = 2 ** 19;
const MOST_STEP_WORK = 2 ** 25;

const PUBLISHED_STARTS = 30;
const LEAST_STARTS = 3;
const MOST_STEPS = 100;
const STEPS_BETWEEN_PAUSES = 10;

/** Starts are cut back so that one step of each, for every k that is tried, takes about this many operations. */
const WORK_PER_STEP = 1e8;

export interface GridClusters {
  readonly centers: Point[];
  readonly sizes: Float64Array;
  readonly grid: Grid;
  readonly counts: Float64Array;
  /** The Ray–Turi index of each k, if several were tried. */
  readonly scores?: { k: number; index: number }[];
}

type Tools = Pick<Context<unknown>, 'columns' | 'random' | 'progress' | 'warn'>;

/** Spends all of `curator`. `n` is the noisy row count, and `ks` the numbers of clusters to choose among. */
export async function clusterGrid(
  curator: Curator,
  space: Space,
  { n, ks }: { readonly n: number; readonly ks: readonly number[] },
  tools: Tools,
): Promise<GridClusters> {
  const extents = space.axes.map((axis) => axis.extent);
  const d = space.dimensions;
  const cells = Math.min(idealCells(n, curator.epsilon, d), MOST_CELLS, MOST_STEP_WORK / (sum(ks) * d));
  const bins = binsForCells(extents, cells);
  if (space.reach > 0 && cells < 2 ** d) {
    tools.warn('The budget pays for fewer than two grid cells along some columns. kmeans will do better.');
  }
  const grid = gridOfBins(tools.columns.filter(hasRange), binsByColumn(space, tools.columns.length, bins));
  const counts = await measureGrid(curator, grid, 1);

  const middles = bins.map((count, i) => range(count).map((b) => ((2 * b + 1) / count - 1) * extents[i]));
  const points = gridPoints(middles, counts, (count) => count !== 0);
  const fits = await fitEach(points, space, ks, tools);
  const scores = fits.map((fit, i) => ({ k: ks[i], index: rayTuriIndex(points, fit) }));
  const best = fits[scores.reduce((least, { index }, i) => (index < scores[least].index ? i : least), 0)];
  return {
    centers: splitPoints(best.centers, d),
    sizes: clusterMasses(points, best),
    grid,
    counts,
    ...(ks.length > 1 && { scores: scores.filter(({ index }) => Number.isFinite(index)) }),
  };
}

/** For each k, the fit that costs least on the noisy grid. */
async function fitEach(
  points: WeightedPoints,
  space: Space,
  ks: readonly number[],
  { random, progress }: Tools,
): Promise<Fit[]> {
  const affordable = Math.floor(WORK_PER_STEP / (points.coordinates.length * sum(ks)));
  const starts = clamp(affordable, LEAST_STARTS, PUBLISHED_STARTS);
  const fits: Fit[] = [];
  for (const [i, k] of ks.entries()) {
    for (let start = 0; start < starts; start++) {
      // Blind starts seldom find many small clusters, and k-means++ starts can be drawn to noise. Both are tried.
      const seeds =
        start % 2 === 1 && points.weights.length > 0
          ? greedySeeds(points, k, random)
          : joinPoints(spherePacking(space, k, random), space.dimensions);
      const pause = (): Promise<void> => progress('clustering the grid', (i + start / starts) / ks.length);
      const fit = await settle(points, seeds, space, pause);
      if (start === 0 || fit.cost < fits[i].cost) fits[i] = fit;
    }
  }
  return fits;
}

/** Lloyd steps until nothing changes. With signed weights that may never happen, so the steps are capped. */
async function settle(
  points: WeightedPoints,
  seeds: Float64Array,
  space: Space,
  pause: () => Promise<void>,
): Promise<Fit> {
  const options = {
    steps: STEPS_BETWEEN_PAUSES,
    leastMass: 1,
    extents: space.axes.map((axis) => axis.extent),
  };
  let fit = improve(points, seeds, options);
  for (let steps = options.steps; steps < MOST_STEPS; steps += options.steps) {
    await pause();
    const last = fit;
    fit = improve(points, last.centers, options);
    if (fit.cost === last.cost) break;
  }
  return fit;
}

/**
 * The mean squared distance to a centre over the least squared distance between two centres; lower is better.
 * Infinite where it means nothing: noise can make the cost negative, and two centres can coincide.
 */
export function rayTuriIndex({ dimensions, weights }: WeightedPoints, { centers, cost }: Fit): number {
  const points = splitPoints(centers, dimensions);
  let closest = Infinity;
  for (const [j, center] of points.entries()) {
    for (let other = 0; other < j; other++)
      closest = Math.min(closest, squaredDistance(center, points[other]));
  }
  const index = cost / Math.max(1, sum(weights)) / closest;
  return index > 0 ? index : Infinity;
}

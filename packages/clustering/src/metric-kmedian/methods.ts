// The two ways from private demand to sites.
import type { Context } from '@blindmeans/engine/mechanism';
import { projectToSimplex, sum } from '@blindmeans/numerics/vectors';
import {
  type Axis,
  type CentralCurator,
  type Curator,
  type Request,
  medianSearch,
  swapsOf,
} from '@blindmeans/privacy/mechanism';
import { ballLevels, startingSites } from './ball-tree.ts';
import { type PointAxis, padded, setsAxis } from './demand.ts';
import { searchSites, withSwap } from './local-search.ts';
import { servedPoints } from './model.ts';

/** The paper's search spends a quarter of ε and leaves a quarter unused, which buys the sizes here. */
const TREE_SHARE = 1 / 2;
const SEARCH_SHARE = 1 / 4;

export interface Task extends Pick<Context<unknown>, 'random' | 'progress' | 'warn'> {
  readonly distances: Float32Array;
  readonly n: number;
  readonly k: number;
  readonly points: PointAxis;
}

export interface Placed {
  readonly sites: readonly number[];
  readonly served: readonly (readonly number[])[];
  readonly sizes: ArrayLike<number>;
}

function counting(axis: Axis, share: number): Request {
  return { query: { kind: 'histogram', axes: [axis] }, share };
}

/** Every cost is linear in the demand at each point, so that is measured once and the search is free. */
export async function fromHistogram(curator: Curator, task: Task, signed: boolean): Promise<Placed> {
  const { distances, n, k, points, random } = task;
  const [{ values, deviation }] = await curator.measure([counting(points, 1)], {
    stage: 'demand at each point',
  });
  const counts = padded(values, n);
  const total = sum(counts);
  if (total < 3 * deviation * Math.sqrt(values.length)) {
    task.warn('The demand is too thin to stand out from the noise. Raise epsilon, or use fewer points.');
  }
  const weights = signed ? counts : projectToSimplex(counts, Math.max(1, total));
  const sites = await searchSites(distances, weights, k, random, () => task.progress('swapping sites'));
  const served = servedPoints(distances, sites);
  return { sites, served, sizes: served.map((own) => sum(own.map((point) => counts[point]))) };
}

/** The paper's start, with no search after it. It asks only for sums. */
export async function fromTree(curator: Curator, task: Task): Promise<Placed> {
  return withSizes(curator, task, await treeStart(curator, task, TREE_SHARE + SEARCH_SHARE));
}

/** The paper's Algorithm 7: the tree's start, `swaps` random swaps that favour low costs, and a draw among the sets. */
export async function bySwaps(curator: CentralCurator, task: Task, swaps: number): Promise<Placed> {
  const { distances, n, k, points } = task;
  const visited = [await treeStart(curator, task, TREE_SHARE)];
  const search = medianSearch(points, distances);
  const share = SEARCH_SHARE / (swaps + 1);
  // With every point a site there is nothing to swap.
  for (let swap = 0; swap < swaps && k < n; swap++) {
    await task.progress('swapping sites', swap / swaps);
    const sites = visited[swap];
    const choice = await curator.release(search.swap(sites), share, 'local search');
    visited.push(withSwap(sites, swapsOf(sites, n)[choice], n));
  }
  return withSizes(
    curator,
    task,
    visited[await curator.release(search.cheapest(visited), share, 'local search')],
  );
}

/** Depth l gets 2^-l of `share`. The paper gives the root all of it besides, and so spends nearly twice as much. */
async function treeStart(
  curator: Curator,
  { distances, k, points, random }: Task,
  share: number,
): Promise<number[]> {
  const levels = ballLevels(distances, random);
  const requests = levels.map((balls) => {
    const sets = balls.map((ball) => ball.points);
    return counting(setsAxis(points, sets), share / 2 ** balls[0].depth);
  });
  (await curator.measure(requests, { stage: 'tree counts' })).forEach(({ values }, level) =>
    levels[level].forEach((ball, i) => (ball.count = values[i] ?? 0)),
  );
  return startingSites(distances, levels, k);
}

async function withSizes(curator: Curator, { distances, k, points }: Task, sites: number[]): Promise<Placed> {
  const served = servedPoints(distances, sites);
  const [{ values }] = await curator.measure([counting(setsAxis(points, served), curator.left)], {
    stage: 'cluster sizes',
  });
  return { sites, served, sizes: padded(values, k) };
}

// The paper's k-means (Algorithms 6 and 7): tree after tree, keeping any centre that the next tree cuts badly.
import { argMax, range, squaredDistance } from '@blindmeans/numerics/vectors';
import type { Curator } from '@blindmeans/privacy/mechanism';
import type { Point } from '../points/space.ts';
import { measureSizes } from '../steps/center-steps.ts';
import { filterRows } from '../steps/filter-rows.ts';
import { Box, type Cut } from '../tree/box.ts';
import { PUBLISHED_GROWTH, randomCuts } from './noisy-tree.ts';
import { type Clusters, type Task, treeCenters } from './tree-centers.ts';

/** The paper's α: up to about (1 + α) k centres are held at once. */
const SLACK = 0.5;

/** Held back for the sizes that decide which centres go. */
const SIZES_SHARE = 0.1;

export async function repeatedTrees(curator: Curator, task: Task, trees: number): Promise<Clusters> {
  const { space, frame, random } = task;
  if (trees === 1) return treeCenters(curator, task, randomCuts(random));
  const d = frame.extents.length;
  const margin = SLACK / (24 * trees) / (d ** 1.5 * trees);
  let centers: Point[] = [];
  for (let tree = 0; tree < trees; tree++) {
    const cutOf = randomCuts(random);
    const bad = centers.map((center) => isBadlyCut(frame.placeOf(center), frame.extents, cutOf, margin));
    const whole = curator.portion((1 - SIZES_SHARE) / trees);
    const others = bad.includes(true)
      ? filterRows(whole, space, { sites: centers, radii: bad.map((is) => (is ? Infinity : 0)), keep: 'far' })
      : whole;
    centers = [...(await treeCenters(others, task, cutOf)).centers, ...centers.filter((_, j) => bad[j])];
  }
  const sizes = await measureSizes(curator, space, centers, { share: curator.left });
  return reduceTo(task.k, centers, sizes, task.power);
}

/** Whether some box on the way down to `place` is cut within `margin` diagonals of it. */
export function isBadlyCut(
  place: ArrayLike<number>,
  extents: readonly number[],
  cutOf: (box: Box) => Cut,
  margin: number,
): boolean {
  for (let box = Box.around(extents); box.depth < PUBLISHED_GROWTH.cutsPerAxis * extents.length;) {
    const cut = cutOf(box);
    if (Math.abs(place[cut.axis] - cut.at) <= margin * box.diagonal) return true;
    box = box.split(cut)[place[cut.axis] < cut.at ? 0 : 1];
  }
  return false;
}

/** Removes, one at a time, the centre whose weight is cheapest to move to its nearest neighbour. */
export function reduceTo(
  k: number,
  start: readonly Point[],
  weights: readonly number[],
  power: number,
): Clusters {
  const [centers, sizes] = [[...start], [...weights]];
  while (centers.length > k) {
    const moves = range(centers.length).map((j) => {
      const closeness = centers.map((other, i) =>
        i === j ? -Infinity : -squaredDistance(centers[j], other),
      );
      const to = argMax(closeness);
      return { to, cost: Math.max(0, sizes[j]) * (-closeness[to]) ** (power / 2) };
    });
    const cheapest = argMax(moves.map(({ cost }) => -cost));
    sizes[moves[cheapest].to] += sizes[cheapest];
    centers.splice(cheapest, 1);
    sizes.splice(cheapest, 1);
  }
  return { centers, sizes };
}

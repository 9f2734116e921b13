// From one noisy tree to k centres in the space.
import type { Random } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import type { Curator } from '@blindmeans/privacy/mechanism';
import type { Point, Space } from '../points/space.ts';
import {
  type WeightedPoints,
  assign,
  clusterMasses,
  fitPoints,
  joinPoints,
  splitPoints,
} from '../points/weighted-kmeans.ts';
import type { Power } from '../steps/objective.ts';
import type { Box, Cut } from '../tree/box.ts';
import { measureCellMeans } from '../tree/cell-means.ts';
import { type Frame, boxCells } from '../tree/frame.ts';
import { PUBLISHED_GROWTH, SUMMARY_GROWTH, growTree, isProjected } from './noisy-tree.ts';
import { bestLeaves } from './tree-programme.ts';

/** A projected tree gets this much, and the rest buys its clusters' means in the whole space. */
const PROJECTED_TREE_SHARE = 0.4;

export interface Task {
  readonly space: Space;
  readonly frame: Frame;
  readonly k: number;
  readonly power: Power;
  readonly published: boolean;
  readonly random: Random;
}

export interface Clusters {
  readonly centers: Point[];
  readonly sizes: ArrayLike<number>;
}

export async function treeCenters(curator: Curator, task: Task, cutOf: (box: Box) => Cut): Promise<Clusters> {
  const { space, frame, published } = task;
  const projected = isProjected(space);
  const forTree = curator.portion(projected ? PROJECTED_TREE_SHARE : 1);
  const root = await growTree(forTree, frame, published ? PUBLISHED_GROWTH : SUMMARY_GROWTH, cutOf);

  const leaves = root.leaves();
  const points = middlesOf(leaves);
  const fit = assign(points, published ? programmeCenters(root, task) : summaryCenters(leaves, task));
  if (!projected)
    return { centers: splitPoints(fit.centers, space.dimensions), sizes: clusterMasses(points, fit) };

  const { means, sizes } = await measureCellMeans(curator, space, boxCells(frame, leaves, fit.labels));
  // Clusters past the last one that has a leaf are not measured.
  const origin = new Float64Array(space.dimensions);
  return {
    centers: range(task.k).map((j) => means[j] ?? origin),
    sizes: range(task.k).map((j) => sizes[j] ?? 0),
  };
}

function middlesOf(boxes: readonly Box[]): WeightedPoints {
  const dimensions = boxes[0].low.length;
  return {
    dimensions,
    coordinates: joinPoints(
      boxes.map((box) => box.middle),
      dimensions,
    ),
    weights: Float64Array.from(boxes, (box) => box.count),
  };
}

/** The middles of the programme's leaves, made up to k with uniform points. */
function programmeCenters(root: Box, { frame, k, power, random }: Task): Float64Array {
  const { leaves } = bestLeaves(root, k, power);
  const uniform = (): number[] => frame.extents.map((extent) => (2 * random.uniform() - 1) * extent);
  return joinPoints(
    range(k).map((j) => leaves[j]?.middle ?? uniform()),
    frame.extents.length,
  );
}

/** Ordinary clustering of the leaves' middles. */
function summaryCenters(leaves: readonly Box[], { k, power, random }: Task): Float64Array {
  const occupied = leaves.filter((leaf) => leaf.count > 0);
  const points = middlesOf(occupied.length > 0 ? occupied : leaves);
  return fitPoints(points, k, random, { power, steps: 15, starts: 3 }).centers;
}

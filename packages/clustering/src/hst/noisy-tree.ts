// The random tree with noisy counts (Cohen-Addad et al., Algorithm 2), grown a round at a time.
import type { Random } from '@blindmeans/numerics/random';
import { clamp, dot, range } from '@blindmeans/numerics/vectors';
import type { Curator } from '@blindmeans/privacy/mechanism';
import type { Space } from '../points/space.ts';
import { Box, type Cut, fullest } from '../tree/box.ts';
import { type Frame, boxCells, columnFrame, directionFrame } from '../tree/frame.ts';

/** With more dimensions, too many levels pass before each axis is cut once, so the rows are projected first. */
const MOST_DIRECT_DIMENSIONS = 10;

/** Most boxes measured in one round. It bounds the tree however low the noise is. */
const MOST_BOXES = 8192;

export interface Growth {
  /** The tree's depth is this times its number of axes. */
  readonly cutsPerAxis: number;
  /** The levels that one round descends. Only the last is measured, so more levels mean fewer rounds and less noise. */
  readonly stride: number;
  /** A box is split if its noisy count exceeds this. */
  threshold(curator: Curator, axes: number, deviation: number): number;
}

/** α = 12 and β = 8, the middle of the paper's ranges. Tuning them on the rows would cost privacy. */
export const PUBLISHED_GROWTH: Growth = {
  cutsPerAxis: 12,
  stride: 1,
  threshold: (curator, axes) => (10 * 8 * axes) / curator.epsilon,
};

export const SUMMARY_GROWTH: Growth = {
  cutsPerAxis: 8,
  stride: 3,
  threshold: (_curator, _axes, deviation) => 3 * deviation,
};

export function isProjected(space: Space): boolean {
  return space.dimensions > MOST_DIRECT_DIMENSIONS;
}

/** The space's own axes, or in many dimensions O(log k) random directions (the paper's section 4.2). */
export function frameFor(space: Space, k: number, random: Random): Frame {
  const d = space.dimensions;
  if (isProjected(space)) {
    const directions = range(clamp(Math.ceil(Math.log2(k)) + 2, 4, 8)).map(() => {
      const direction = range(d).map(() => random.normal());
      const length = Math.sqrt(dot(direction, direction));
      return direction.map((x) => x / length);
    });
    // Along a random direction, a corner lies about reach / √d from the origin.
    const extent = (3 * space.reach) / Math.sqrt(d);
    return directionFrame(
      space,
      directions,
      directions.map(() => extent),
    );
  }
  if (space.axes.every((axis) => 'units' in axis)) return columnFrame(space);
  return directionFrame(
    space,
    range(d).map((i) => range(d).map((j) => Number(i === j))),
    space.axes.map((axis) => axis.extent),
  );
}

/** Axes take turns, and a box is cut at random in the middle third of its side. The same box always gets the same cut. */
export function randomCuts(random: Random): (box: Box) => Cut {
  const fractions = new Map<string, number>();
  return ({ low, high, depth, path }) => {
    const fraction = fractions.get(path) ?? (1 + random.uniform()) / 3;
    fractions.set(path, fraction);
    const axis = depth % low.length;
    return { axis, at: low[axis] + fraction * (high[axis] - low[axis]) };
  };
}

/**
 * Every round has an equal share of `curator`, and a tree that ends early leaves the rest unspent.
 * Both sides of a split are measured: to skip one because it is empty would show that it is.
 */
export async function growTree(
  curator: Curator,
  frame: Frame,
  growth: Growth,
  cutOf: (box: Box) => Cut,
): Promise<Box> {
  const axes = frame.extents.length;
  const descents = Math.ceil((growth.cutsPerAxis * axes) / growth.stride);
  const root = Box.around(frame.extents);
  for (let round = 0, boxes = [root]; boxes.length > 0; round++) {
    const [{ values, deviation }] = await curator.measure(
      [{ query: { kind: 'histogram', ...boxCells(frame, boxes) }, share: 1 / (descents + 1) }],
      { stage: 'tree counts' },
    );
    boxes.forEach((box, i) => (box.count = values[i]));
    if (round === descents) break;
    boxes = fullest(boxes, growth.threshold(curator, axes, deviation), MOST_BOXES >> growth.stride);
    for (let level = 0; level < growth.stride; level++) boxes = boxes.flatMap((box) => box.split(cutOf(box)));
  }
  return root;
}

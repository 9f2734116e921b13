// The axes that a tree cuts along, and its boxes as the cells of a query.
import { DIRECTION_ONE } from '@blindmeans/kernels/tasks';
import { dot, largest, range } from '@blindmeans/numerics/vectors';
import { type Axis, type Cells, type Feature, NO_CELL } from '@blindmeans/privacy/mechanism';
import type { Space } from '../points/space.ts';
import { numericAxes } from '../steps/numeric-columns.ts';
import type { Box } from './box.ts';

export interface Frame {
  readonly features: readonly Feature[];
  readonly lattice?: Cells['lattice'];
  /** Axis i runs from -extents[i] to extents[i]. */
  readonly extents: readonly number[];
  /** The value of an axis's feature at a place on it. */
  valueAt(axis: number, place: number): number;
  /** A point of the space, along these axes. */
  placeOf(point: ArrayLike<number>): ArrayLike<number>;
}

/** The space's own axes, all numeric. */
export function columnFrame(space: Space): Frame {
  const axes = numericAxes(space);
  return {
    features: axes.map((axis) => axis.column),
    extents: axes.map((axis) => axis.extent),
    valueAt: (i, place) => axes[i].middle + place * axes[i].units,
    placeOf: (point) => point,
  };
}

/** Axes along unit vectors of the space. Rows beyond the extents fall in the outermost boxes. */
export function directionFrame(
  space: Space,
  directions: readonly (readonly number[])[],
  extents: readonly number[],
): Frame {
  return {
    features: directions.map((direction) => direction.map((x) => Math.round(x * DIRECTION_ONE) | 0)),
    lattice: space.lattice,
    extents,
    valueAt: (_axis, place) => place * DIRECTION_ONE * space.steps,
    placeOf: (point) => directions.map((direction) => dot(direction, point)),
  };
}

/**
 * The partition in which rows of boxes[i] are in cell cellOf[i], and other rows in none.
 * The boxes are of one tree and do not overlap; there is at least one.
 */
export function boxCells(
  frame: Frame,
  boxes: readonly Box[],
  cellOf: ArrayLike<number> = range(boxes.length),
): Cells {
  if (!boxes[0].parent) return { axes: [] };
  const binOf = new Map(boxes.map((box, i) => [box, cellOf[i]]));
  const elsewhere = largest(cellOf) + 1;
  const nodes = ancestors(boxes);
  const indexOf = new Map(nodes.map((node, i) => [node, i]));
  const cuts = nodes.flatMap((node) => node.cut ?? []);
  const usedAxes = [...new Set(cuts.map((cut) => cut.axis))];
  const children = cuts
    .flatMap(({ below, above }) => [below, above])
    .map((child) => indexOf.get(child) ?? -1 - (binOf.get(child) ?? elsewhere));
  const axis: Axis = {
    by: 'tree',
    features: usedAxes.map((i) => frame.features[i]),
    tests: cuts.map((cut) => usedAxes.indexOf(cut.axis)),
    cuts: cuts.map((cut) => frame.valueAt(cut.axis, cut.at)),
    children,
    ...(children.includes(-1 - elsewhere) && { groups: [...range(elsewhere), NO_CELL] }),
  };
  return { axes: [axis], ...(frame.lattice && { lattice: frame.lattice }) };
}

/** Every box above one of these, from the root down. */
function ancestors(boxes: readonly Box[]): Box[] {
  const found = new Set<Box>();
  for (const box of boxes) {
    for (let node = box.parent; node && !found.has(node); node = node.parent) found.add(node);
  }
  return [...found].sort((a, b) => a.depth - b.depth);
}

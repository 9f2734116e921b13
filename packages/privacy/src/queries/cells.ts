// Public partitions of the records into numbered cells: the product of some axes, in row-major order.
// Whatever its values, a record falls in at most one cell, and that is all that sensitivities rely on.
import type { Lattice } from '@blindmeans/kernels/lattice';
import { pointsOf } from '@blindmeans/kernels/points';
import { DIRECTION_ONE, type GridAxis } from '@blindmeans/kernels/tasks';
import { largest, product, sum } from '@blindmeans/numerics/vectors';
import type { Column } from '@blindmeans/table/column';
import { type Block, EMPTY, TEXT, type Table } from '@blindmeans/table/table';
import { z } from 'zod';
import { MAX_ROUND_LENGTH, columnIndex, demand, demandScalarColumns } from './kind.ts';
import { checkLattice, latticeSchema } from './lattice.ts';
import { checkNearestAxis, nearestAxisFields, nearestBins } from './nearest-axis.ts';

/** The cell of a record that is in none. */
export const NO_CELL = -1;

const MAX_AXES = 256;

/** A tree holds a block's positions along all its directions at once: 128 MB at this many. */
const MAX_TREE_DIRECTIONS = 256;

/** Rows that go down a tree side by side: enough to keep the processor busy, and few enough to stay in its cache. */
const WALKED_TOGETHER = 256;

/** Up to here, trying every edge in the grid kernel beats a binary search. */
const MAX_GRID_EDGES = 128;

/** A number per record: a column's value, or the dot product of its lattice point with a direction. */
const featureSchema = z.union([columnIndex, z.array(z.int().min(-DIRECTION_ONE).max(DIRECTION_ONE)).min(1)]);

/** If given, bin b counts as cell groups[b] of its axis, or as NO_CELL. */
const groups = z.array(z.int().min(NO_CELL).max(MAX_ROUND_LENGTH)).optional();

const place = z.int().min(NO_CELL).max(MAX_ROUND_LENGTH).optional();

/** Along a column: the cell of a gap, and of one that held text if that differs. Either may be NO_CELL. */
const gapPlaces = { gap: place, text: place };

const axisSchema = z.discriminatedUnion('by', [
  /** Bin floor((x - start) / width); values outside join the end bins. */
  z.strictObject({
    by: z.literal('width'),
    feature: featureSchema,
    start: z.number(),
    width: z.number().positive(),
    bins: z.int().min(1).max(MAX_ROUND_LENGTH),
    groups,
    ...gapPlaces,
  }),
  /** The bin is the number of edges at or below x. Edges never fall. */
  z.strictObject({
    by: z.literal('edges'),
    feature: featureSchema,
    edges: z.array(z.number()),
    groups,
    ...gapPlaces,
  }),
  /** Bin 1 holds whole numbers, and bin 0 the rest. */
  z.strictObject({ by: z.literal('whole'), feature: columnIndex, groups, ...gapPlaces }),
  /** The bin is the number of the nearest centre. */
  z.strictObject({ by: z.literal('nearest'), ...nearestAxisFields, groups }),
  /**
   * A binary tree; node 0 is the root. Node n sends a record to children[2n] if features[tests[n]] < cuts[n],
   * else to children[2n + 1]. A child c ≥ 0 is a later node; a child c < 0 is bin -1 - c.
   */
  z.strictObject({
    by: z.literal('tree'),
    features: z.array(featureSchema).min(1),
    tests: z.array(z.int().min(0)).min(1),
    cuts: z.array(z.number()),
    children: z.array(z.int().min(-MAX_ROUND_LENGTH)),
    groups,
  }),
]);

/** The fields of a query that groups records by cell. `lattice` is needed only by directions. */
export const cellsFields = { axes: z.array(axisSchema).max(MAX_AXES), lattice: latticeSchema.optional() };

export type Feature = z.infer<typeof featureSchema>;
export type Axis = z.infer<typeof axisSchema>;
export type Cells = z.infer<z.ZodObject<typeof cellsFields>>;
type TreeAxis = Extract<Axis, { by: 'tree' }>;

export function binCount(axis: Axis): number {
  if (axis.by === 'width') return axis.bins;
  if (axis.by === 'edges') return axis.edges.length + 1;
  if (axis.by === 'whole') return 2;
  if (axis.by === 'nearest') return Math.ceil(axis.centers.length / axis.lattice.length);
  return -axis.children.reduce((least, child) => Math.min(least, child), -1);
}

/** How many cells lie along an axis. */
export function axisSize(axis: Axis): number {
  const size = axis.groups ? Math.max(1, largest(axis.groups) + 1) : binCount(axis);
  const gaps = gapsAlong(axis);
  return gaps ? Math.max(size, gaps.gap + 1, gaps.text + 1) : size;
}

/** Where an axis puts the gaps of its column, if it says. */
export function gapsAlong(axis: Axis): { column: number; gap: number; text: number } | undefined {
  if (!('feature' in axis) || axis.gap === undefined || typeof axis.feature !== 'number') return undefined;
  return { column: axis.feature, gap: axis.gap, text: axis.text ?? axis.gap };
}

/** Checks a partition, and returns its number of cells and its work per record. */
export function checkCells(
  { axes, lattice }: Cells,
  columns: readonly Column[],
): { cells: number; work: number } {
  const features = axes.flatMap((axis) =>
    axis.by === 'tree' ? axis.features : 'feature' in axis ? [axis.feature] : [],
  );
  const direct = features.filter((feature) => typeof feature === 'number');
  const directions = features.filter((feature) => typeof feature !== 'number');
  demandScalarColumns(direct, columns);
  if (lattice) checkLattice(lattice, columns);
  demand(
    directions.every((direction) => direction.length === lattice?.length),
    'a direction does not match the lattice',
  );
  const steps = axes.map((axis) => {
    demand(!axis.groups || axis.groups.length === binCount(axis), 'each bin needs one group');
    if (axis.by === 'tree') return axis.features.length + checkTree(axis);
    if (axis.by === 'nearest') return checkNearestAxis(axis, columns);
    demand(
      (axis.gap ?? axis.text) === undefined || gapsAlong(axis) !== undefined,
      'a place for gaps needs a column, and one for text needs one for gaps',
    );
    if (axis.by !== 'edges') return 1;
    demand(
      axis.edges.every((edge, i) => i === 0 || axis.edges[i - 1] <= edge),
      'edges must not fall',
    );
    return 1 + Math.log2(binCount(axis));
  });
  const cells = product(axes.map(axisSize));
  demand(cells <= MAX_ROUND_LENGTH, `it has ${cells} cells, and the limit is ${MAX_ROUND_LENGTH}`);
  return {
    cells,
    work: 1 + sum(steps) + directions.length * (lattice?.length ?? 0),
  };
}

/** Returns the tree's depth. Children come after their parents, so every walk ends. */
function checkTree({ features, tests, cuts, children }: TreeAxis): number {
  demand(cuts.length === tests.length && children.length === 2 * tests.length, 'a tree node is incomplete');
  demand(largest(tests) < features.length, 'a tree node tests an unknown feature');
  demand(
    features.filter(Array.isArray).length <= MAX_TREE_DIRECTIONS,
    `a tree has more than ${MAX_TREE_DIRECTIONS} directions`,
  );
  const depths = new Int32Array(tests.length);
  children.forEach((child, slot) => {
    if (child < 0) return;
    demand(child > slot >> 1 && child < tests.length, 'a tree node has a child that is not a later node');
    depths[child] = Math.max(depths[child], depths[slot >> 1] + 1);
  });
  return largest(depths) + 1;
}

/** The cell of each row of the table's block number `block`, or NO_CELL. */
export function cellsOfBlock({ axes, lattice = [] }: Cells, table: Table, block: number): Int32Array {
  const grid = axes.flatMap(asGridAxis);
  if (grid.length > 0 && grid.length === axes.length) return pointsOf(table, lattice).gridCells(block, grid);

  const valuesOf = (feature: Feature): Float64Array =>
    typeof feature === 'number'
      ? table.blocks[block].values(feature)
      : pointsOf(table, lattice).projections(block, feature);
  const cells = new Int32Array(table.blocks[block].length);
  const bins = new Int32Array(cells.length);
  for (const axis of axes) {
    if (axis.by === 'width') binByWidth(bins, valuesOf(axis.feature), axis.start, axis.width, axis.bins);
    else if (axis.by === 'edges') binByEdges(bins, valuesOf(axis.feature), Float64Array.from(axis.edges));
    else if (axis.by === 'whole') binByWholeness(bins, valuesOf(axis.feature));
    else if (axis.by === 'nearest') bins.set(nearestBins(axis, table, block));
    else bins.set(leavesOf(table.blocks[block], axis, lattice, valuesOf));
    toPlaces(bins, axis, table.blocks[block]);
    extendCells(cells, bins, axisSize(axis));
  }
  return cells;
}

/** The axis as the grid kernel takes it, if it does. */
function asGridAxis(axis: Axis): GridAxis[] {
  if (axis.by !== 'edges' || axis.groups || typeof axis.feature === 'number') return [];
  return axis.edges.length <= MAX_GRID_EDGES ? [{ direction: axis.feature, edges: axis.edges }] : [];
}

/** Turns bins into places along the axis. */
function toPlaces(bins: Int32Array, axis: Axis, block: Block): void {
  const { groups: places } = axis;
  if (places) for (let r = 0; r < bins.length; r++) bins[r] = places[bins[r]];
  const gaps = gapsAlong(axis);
  const marks = gaps && block.marks?.[gaps.column];
  if (!marks) return;
  for (let r = 0; r < bins.length; r++)
    bins[r] = marks[r] & EMPTY ? gaps.gap : marks[r] & TEXT ? gaps.text : bins[r];
}

function extendCells(cells: Int32Array, places: Int32Array, size: number): void {
  for (let r = 0; r < cells.length; r++)
    cells[r] = cells[r] === NO_CELL || places[r] === NO_CELL ? NO_CELL : cells[r] * size + places[r];
}

function binByWholeness(bins: Int32Array, values: Float64Array): void {
  for (let r = 0; r < bins.length; r++) bins[r] = Number(Math.floor(values[r]) === values[r]);
}

function binByWidth(
  bins: Int32Array,
  values: Float64Array,
  start: number,
  width: number,
  count: number,
): void {
  for (let r = 0; r < bins.length; r++) {
    const position = (values[r] - start) / width;
    bins[r] = position >= count ? count - 1 : position > 0 ? position | 0 : 0;
  }
}

function binByEdges(bins: Int32Array, values: Float64Array, edges: Float64Array): void {
  if (edges.length === 0) return void bins.fill(0);
  for (let r = 0; r < bins.length; r++) {
    const x = values[r];
    let low = 0;
    // A binary search whose steps do not branch on x.
    for (let span = edges.length; span > 1; span -= span >> 1)
      low += -Number(edges[low + (span >> 1)] <= x) & (span >> 1);
    bins[r] = low + Number(edges[low] <= x);
  }
}

/** The queries of a round often start with the same tree, so the last one's leaves are remembered. */
let lastTree = { key: '', leaves: new WeakMap<Block, Int32Array>() };

function leavesOf(
  block: Block,
  tree: TreeAxis,
  lattice: Lattice,
  valuesOf: (feature: Feature) => Float64Array,
): Int32Array {
  const key = JSON.stringify([tree, tree.features.some(Array.isArray) && lattice]);
  if (key !== lastTree.key) lastTree = { key, leaves: new WeakMap() };
  const leaves = lastTree.leaves.get(block) ?? walkTree(block.length, tree.features.map(valuesOf), tree);
  lastTree.leaves.set(block, leaves);
  return leaves;
}

/**
 * Every record takes as many steps as the tree is deep, or a long branch could be aimed at one record's values.
 * So each leaf becomes a node that leads to itself.
 */
function walkTree(rows: number, values: Float64Array[], tree: TreeAxis): Int32Array {
  const inner = tree.tests.length;
  const bins = [...new Set(tree.children.filter((child) => child < 0))];
  const nodeOf = new Map(bins.map((child, i) => [child, inner + i]));
  const tested = [...tree.tests, ...bins.map(() => 0)].map((feature) => values[feature]);
  const cuts = new Float64Array(tested.length);
  cuts.set(tree.cuts);
  const children = new Int32Array(2 * tested.length).map((_, slot) => slot >> 1);
  tree.children.forEach((child, slot) => (children[slot] = nodeOf.get(child) ?? child));

  const nodes = new Int32Array(rows);
  const depth = checkTree(tree);
  for (let first = 0; first < rows; first += WALKED_TOGETHER) {
    const end = Math.min(rows, first + WALKED_TOGETHER);
    for (let step = 0; step < depth; step++) {
      for (let r = first; r < end; r++) {
        const node = nodes[r];
        nodes[r] = children[2 * node + 1 - Number(tested[node][r] < cuts[node])];
      }
    }
  }
  for (let r = 0; r < rows; r++) nodes[r] = -1 - bins[nodes[r] - inner];
  return nodes;
}

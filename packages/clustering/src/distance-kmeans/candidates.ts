// Candidate centres: the fullest cells of each level of several shifted quadtrees (Epasto et al., Algorithm 2).
// Only the children of occupied cells are measured, empty ones too. So no count is skipped for being 0,
// which is what the paper needs a threshold and a share of δ for.
import { range } from '@blindmeans/numerics/vectors';
import type { Axis, Curator, HistogramQuery, MeasureOptions } from '@blindmeans/privacy/mechanism';
import type { Point } from '../points/space.ts';
import { Box, fullest } from '../tree/box.ts';
import { type Frame, boxCells, columnFrame } from '../tree/frame.ts';
import { COPY_STAGE } from './noisy-points.ts';
import type { Task } from './task.ts';

// From the paper's appendix E.1.
const TREES = 5;
const ROOT_SIDE = 8;
const LAST_COPY_LEVEL = 5;
const LAST_LEVEL = 10;
export const CANDIDATES_PER_CLUSTER = 4;

/** A tree follows as many cells as have about this many children, and at least its candidates. */
const CHILDREN_FOLLOWED = 4096;

/** A noisy count must exceed this many deviations. */
const LEAST_COUNT = 3;

interface Quadtree {
  readonly root: Box;
  cells: Box[];
}

/** Coarse levels count the copy, which is free. Fine levels count the rows, and spend `share` between them. */
export async function findCandidates(
  curator: Curator,
  { space, k, random }: Task,
  { copyShare, share }: { readonly copyShare: number; readonly share: number },
): Promise<Point[]> {
  const frame = columnFrame(space);
  const children = 2 ** space.dimensions;
  const perLevel = CANDIDATES_PER_CLUSTER * k;
  let trees = range(TREES).map((): Quadtree => {
    const low = frame.extents.map(() => -2 - 4 * random.uniform());
    const root = new Box(
      low,
      low.map((x) => x + ROOT_SIDE),
    );
    return { root, cells: [root] };
  });
  const candidates = trees.map(({ root }) => root.middle);
  const each = share / (TREES * (LAST_LEVEL - LAST_COPY_LEVEL));

  for (let level = 1; level <= LAST_LEVEL; level++) {
    const options: MeasureOptions =
      level <= LAST_COPY_LEVEL ? { stage: COPY_STAGE, copyShare } : { stage: 'candidate centres' };
    const requests = trees.map((tree) => ({ query: childCounts(frame, tree, level), share: each }));
    (await curator.measure(requests, options)).forEach(({ values, deviation }, t) => {
      const entries = Array.from(values, (count, entry) => ({ count, entry }));
      const least = Math.max(0.5, LEAST_COUNT * deviation);
      const { cells } = trees[t];
      trees[t].cells = fullest(entries, least, Math.max(perLevel, CHILDREN_FOLLOWED / children)).map(
        ({ entry }) => childOf(cells[Math.floor(entry / children)], entry % children),
      );
      candidates.push(...trees[t].cells.slice(0, perLevel).map((cell) => cell.middle));
    });
    trees = trees.filter(({ cells }) => cells.length > 0);
  }
  return candidates.map((candidate) => space.box(candidate));
}

/** For each of the tree's cells, the counts of its 2^d children: along each axis, an even or an odd bin of `level`. */
function childCounts(frame: Frame, { root, cells }: Quadtree, level: number): HistogramQuery {
  const bins = 2 ** level;
  const groups = range(bins).map((bin) => bin % 2);
  const halves = frame.features.map((feature, i): Axis => {
    const start = frame.valueAt(i, root.low[i]);
    return {
      by: 'width',
      feature,
      start,
      width: (frame.valueAt(i, root.high[i]) - start) / bins,
      bins,
      groups,
    };
  });
  return { kind: 'histogram', axes: [...boxCells(frame, cells).axes, ...halves] };
}

/** The bits of `child`, from the highest, say which half to take along each axis. */
function childOf(cell: Box, child: number): Box {
  const d = cell.low.length;
  return range(d).reduce((box, axis) => {
    const sides = box.cut ? [box.cut.below, box.cut.above] : box.split({ axis, at: box.middle[axis] });
    return sides[(child >> (d - 1 - axis)) & 1];
  }, cell);
}

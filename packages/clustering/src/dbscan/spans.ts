// From a noisy histogram to spans: core cells, joined where they are neighbours (Qiu and Yi, section 6).
// The time follows the number of entries, not the size of the grid.
import { cellOfCodes, codesOfCell } from '@blindmeans/numerics/row-major';
import { range, sum } from '@blindmeans/numerics/vectors';
import type { SparseCounts } from '@blindmeans/privacy/mechanism';

export interface Span {
  /** The sum of its cells' noisy counts. */
  readonly size: number;
  /** Rising. */
  readonly cells: number[];
}

/** In up to four dimensions, no neighbour of a cell is more bins away than this. */
const REACH = 2;

/** As many as the largest dense grid has. On a sparse grid, a low threshold could otherwise fill the memory. */
export const MOST_CORE_CELLS = 2 ** 23;

/** A line of the stencil: the offsets along all axes but the last, and how far it runs each way along that. */
interface StencilLine {
  readonly offsets: readonly number[];
  readonly half: number;
}

/**
 * The cells that come within the radius of a cell whose diagonal is that radius. The test is in integers:
 * in floating point, the corners of the two-dimensional stencil slip in for some radii.
 */
function stencil(d: number): StencilLine[] {
  const sides = range(d - 1).map(() => 2 * REACH + 1);
  return range((2 * REACH + 1) ** (d - 1)).flatMap((line) => {
    const offsets = codesOfCell(sides, line).map((bin) => bin - REACH);
    const gap = sum(offsets.map((offset) => Math.max(Math.abs(offset) - 1, 0) ** 2));
    return gap < d ? [{ offsets, half: gap + 1 < d ? 2 : 1 }] : [];
  });
}

/** κ, the number of cells in the stencil. */
export function stencilSize(d: number): number {
  return sum(stencil(d).map(({ half }) => 2 * half + 1));
}

/** Γ: with probability 1 - β, no stencil's sum has more noise than this. */
export function noiseMargin(epsilon: number, kappa: number, cells: number, beta: number): number {
  const logTerm = Math.log((2 * cells) / beta);
  return ((2 * Math.SQRT2) / epsilon) * Math.max(Math.sqrt(kappa * logTerm), logTerm);
}

/**
 * A cell is core when the counts under its stencil reach the threshold. That is `asked`, which is positive,
 * unless more than `mostCells` would then be core.
 */
export function findSpans(
  bins: readonly number[],
  histogram: SparseCounts,
  asked: number,
  mostCells = MOST_CORE_CELLS,
): { threshold: number; spans: Span[] } {
  const layout = new PaddedLayout(bins);
  const entries = Float64Array.from(histogram.cells, (cell) => layout.placeOf(cell));
  const slide: Slide = (least, visit) => slideStencil(layout, entries, histogram.counts, least, visit);
  let threshold = asked;
  let core = corePlaces(layout, slide, threshold, mostCells);
  if (core.length > mostCells) {
    threshold = thresholdThatFits(slide, asked, mostCells);
    core = corePlaces(layout, slide, threshold, mostCells);
  }
  const roots = components(layout, core);

  const spans: { size: number; cells: number[] }[] = [];
  const spanOf = new Int32Array(core.length);
  let entry = 0;
  core.forEach((place, i) => {
    spanOf[i] = roots[i] === i ? spans.push({ size: 0, cells: [] }) - 1 : spanOf[roots[i]];
    while (entry < entries.length && entries[entry] < place) entry++;
    spans[spanOf[i]].cells.push(layout.cellAt(place));
    if (entries[entry] === place) spans[spanOf[i]].size += histogram.counts[entry];
  });
  return { threshold, spans };
}

/** The grid with a border around it. No stencil then wraps, so each of its lines is a fixed interval of places. */
class PaddedLayout {
  /** Line l of the stencil about place p is from p + starts[l] to p + ends[l], both included. */
  readonly starts: Float64Array;
  readonly ends: Float64Array;
  readonly #bins: readonly number[];
  readonly #padded: readonly number[];

  constructor(bins: readonly number[]) {
    this.#bins = bins;
    this.#padded = bins.map((count) => count + 2 * REACH);
    const lines = stencil(bins.length);
    this.starts = Float64Array.from(lines, ({ offsets, half }) =>
      cellOfCodes(this.#padded, [...offsets, -half]),
    );
    this.ends = Float64Array.from(lines, ({ offsets, half }) =>
      cellOfCodes(this.#padded, [...offsets, half]),
    );
  }

  placeOf(cell: number): number {
    return cellOfCodes(
      this.#padded,
      codesOfCell(this.#bins, cell).map((bin) => bin + REACH),
    );
  }

  /** -1 in the border. */
  cellAt(place: number): number {
    const position = codesOfCell(this.#padded, place).map((bin) => bin - REACH);
    return position.every((bin, c) => bin >= 0 && bin < this.#bins[c])
      ? cellOfCodes(this.#bins, position)
      : -1;
  }
}

/** Visits each stretch of places, `from` to below `to`, whose stencils hold the same total, of at least `least`. */
type Slide = (least: number, visit: (from: number, to: number, total: number) => void) => void;

/** Rising. Stops at one more than `mostCells`. */
function corePlaces(layout: PaddedLayout, slide: Slide, threshold: number, mostCells: number): number[] {
  const core: number[] = [];
  slide(threshold, (from, to) => {
    for (let p = from; p < to && core.length <= mostCells; p++) if (layout.cellAt(p) >= 0) core.push(p);
  });
  return core;
}

/** The least whole threshold above `asked` that at most `mostCells` places reach, the border's included. */
function thresholdThatFits(slide: Slide, asked: number, mostCells: number): number {
  const placesAt = new Map<number, number>();
  slide(asked, (from, to, total) => {
    const level = Math.floor(total);
    placesAt.set(level, (placesAt.get(level) ?? 0) + to - from);
  });
  let room = mostCells;
  for (const [level, places] of [...placesAt].sort(([a], [b]) => b - a)) {
    room -= places;
    if (room < 0) return level + 1;
  }
  return asked;
}

/** Slides the stencil along the places, stopping only where an entry comes under it or leaves it. */
function slideStencil(
  { starts, ends }: PaddedLayout,
  entries: Float64Array,
  counts: ArrayLike<number>,
  ...[least, visit]: Parameters<Slide>
): void {
  const entered = new Int32Array(starts.length);
  const left = new Int32Array(starts.length);
  for (let place = 0, total = 0; place < Infinity;) {
    let next = Infinity;
    for (let line = 0; line < starts.length; line++) {
      let [i, j] = [entered[line], left[line]];
      while (i < entries.length && entries[i] <= place + ends[line]) total += counts[i++];
      while (j < i && entries[j] < place + starts[line]) total -= counts[j++];
      if (i < entries.length) next = Math.min(next, entries[i] - ends[line]);
      if (j < i) next = Math.min(next, entries[j] - starts[line] + 1);
      entered[line] = i;
      left[line] = j;
    }
    if (total >= least && next < Infinity) visit(place, next, total);
    place = next;
  }
}

/** For each core cell, the first cell of its component, by union-find. */
function components({ starts, ends }: PaddedLayout, core: readonly number[]): Int32Array {
  const parents = Int32Array.from(core, (_, i) => i);
  const rootOf = (i: number): number => {
    while (parents[i] !== i) i = parents[i] = parents[parents[i]];
    return i;
  };
  starts.forEach((start, line) => {
    for (let i = 0, first = 0; i < core.length; i++) {
      while (first < i && core[first] < core[i] + start) first++;
      for (let j = first; j < i && core[j] <= core[i] + ends[line]; j++) {
        const [a, b] = [rootOf(i), rootOf(j)];
        parents[Math.max(a, b)] = Math.min(a, b);
      }
    }
  });
  return parents.map((_, i) => rootOf(i));
}

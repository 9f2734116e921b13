// Rows as integer points. Everything that is clipped or summed is put here first, so sensitivities are exact.
import { type Block, GAP } from '@blindmeans/table/table';

/** The difference of two coordinates fits a signed 16-bit lane. */
export const MAX_REACH = 16_383;

/** Any squared distance between two points of a lattice fits a signed 32-bit lane. */
export const MAX_SQUARED_DIAMETER = 2 ** 31 - 1;

/** The most knots of one axis. */
export const MAX_KNOTS = 64;

/** A rising piecewise-linear map through the points (xs[i], ys[i]). It is flat beyond the ends. */
export interface Knots {
  readonly xs: readonly number[];
  readonly ys: readonly number[];
}

interface AxisBase {
  readonly column: number;
  readonly reach: number;
  /** The coordinate of a gap, within the reach. */
  readonly gap?: number;
}

/**
 * A coordinate in [-reach, reach]: floor((x - center) * factor + 0.5) clamped, with x first taken through the knots
 * if there are any; or ±reach for x = equals or not.
 */
export type LatticeAxis =
  | (AxisBase & { readonly center: number; readonly factor: number; readonly knots?: Knots })
  | (AxisBase & { readonly equals: number });

export type Lattice = readonly LatticeAxis[];

/** The slope from each knot to the next, and 0 from the last. */
export function slopesOf({ xs, ys }: Knots): number[] {
  return xs.map((x, i) => (i + 1 < xs.length ? (ys[i + 1] - ys[i]) / (xs[i + 1] - x) : 0));
}

/** Only additions and products of doubles, each rounded once, so every language gets the same bits. */
function alongKnots({ xs, ys }: Knots, slopes: readonly number[], value: number): number {
  const x = Math.max(value, xs[0]);
  let i = 0;
  for (let later = 1; later < xs.length; later++) i += Number(xs[later] <= x);
  return ys[i] + (x - xs[i]) * slopes[i];
}

/** The function from a value to its coordinate. */
export function coordinates(axis: LatticeAxis): (x: number) => number {
  const { reach } = axis;
  if ('equals' in axis) return (x) => (x === axis.equals ? reach : -reach);
  const { center, factor, knots } = axis;
  const slopes = knots ? slopesOf(knots) : [];
  return (x) => {
    const rounded = Math.floor(((knots ? alongKnots(knots, slopes, x) : x) - center) * factor + 0.5);
    // In this order, a NaN (from Infinity times 0) becomes -reach.
    return rounded >= reach ? reach : rounded > -reach ? rounded : -reach;
  };
}

/** A block's points, row after row. */
export function latticePoints(block: Block, lattice: Lattice): Int16Array {
  const d = lattice.length;
  const points = new Int16Array(block.length * d);
  lattice.forEach((axis, i) => {
    const [values, marks, coordinate] = [
      block.values(axis.column),
      block.marks?.[axis.column],
      coordinates(axis),
    ];
    for (let r = 0; r < block.length; r++) points[r * d + i] = coordinate(values[r]);
    if (!marks || axis.gap === undefined) return;
    for (let r = 0; r < block.length; r++) if (marks[r] & GAP) points[r * d + i] = axis.gap;
  });
  return points;
}

// Lattice points in SQL, operation for operation as the plain kernels work them out.
import { type Knots, type Lattice, type LatticeAxis, slopesOf } from '@blindmeans/kernels/lattice';
import { CLIP_ONE } from '@blindmeans/kernels/tasks';
import { type Sql, added } from './dialect.ts';
import type { EncodedRows } from './encoded-rows.ts';
import { clamped } from './scalar-columns.ts';
import { NotInSql } from './statement.ts';

const OUT_OF_RANGE = 'its numbers are too large or too small for SQL';

/**
 * (x - origin) times or over `scale`, to be rounded to a whole number.
 *
 * PostgreSQL raises an error if a product overflows or underflows, and then a single row could make a round
 * fail. Cells lie within ±1e100, so these limits on the query's own numbers rule out overflow. An offset small
 * enough to underflow is dropped, which changes no rounding.
 */
export function scaledOffset(
  rows: EncodedRows,
  x: Sql,
  origin: number,
  operator: '*' | '/',
  scale: number,
): Sql {
  if (Math.abs(origin) > 1e150 || scale > 1e100 || (scale !== 0 && scale < 1e-100)) {
    throw new NotInSql(OUT_OF_RANGE);
  }
  const { dialect } = rows;
  let offset = `(${x} - ${dialect.number(origin)})`;
  if (Math.abs(origin) < 1e-100) {
    offset = dialect.choose(`abs(${offset}) < ${dialect.number(1e-200)}`, dialect.number(0), offset);
  }
  return `${offset} ${operator} ${dialect.number(scale)}`;
}

export function pointOf(rows: EncodedRows, lattice: Lattice): Sql[] {
  return lattice.map((axis) => {
    const coordinate = coordinateOf(rows, axis);
    return rows.let(axis.gap === undefined ? coordinate : rows.unlessGap(axis.column, coordinate, axis.gap));
  });
}

function coordinateOf(rows: EncodedRows, axis: LatticeAxis): Sql {
  const { dialect } = rows;
  const { reach } = axis;
  const x = rows.value(axis.column);
  if ('equals' in axis)
    return dialect.choose(
      `${x} = ${dialect.number(axis.equals)}`,
      dialect.number(reach),
      dialect.number(-reach),
    );
  const mapped = axis.knots ? alongKnots(rows, axis.knots, x) : x;
  const position = `floor(${scaledOffset(rows, mapped, axis.center, '*', axis.factor)} + ${dialect.number(0.5)})`;
  return clamped(dialect, position, -reach, reach);
}

/** As in `scaledOffset`, these limits rule out overflow, and an offset that could underflow is dropped. */
function alongKnots(rows: EncodedRows, knots: Knots, value: Sql): Sql {
  const { dialect } = rows;
  const { xs, ys } = knots;
  const slopes = slopesOf(knots);
  if (slopes.some((slope) => slope > 1e40 || (slope !== 0 && slope < 1e-100)))
    throw new NotInSql(OUT_OF_RANGE);
  const x = rows.let(`greatest(${value}, ${dialect.number(xs[0])})`);
  const knot = rows.let(dialect.rank(xs.slice(1), x));
  const offset = rows.let(`(${x} - ${dialect.pick(xs, knot)})`);
  const rise = dialect.choose(`${offset} < ${dialect.number(1e-200)}`, dialect.number(0), offset);
  return rows.let(`(${dialect.pick(ys, knot)} + ${rise} * ${dialect.pick(slopes, knot)})`);
}

export function dotProduct(rows: EncodedRows, point: readonly Sql[], direction: readonly number[]): Sql {
  return added(point.map((x, i) => `${x} * ${rows.dialect.number(direction[i])}`));
}

/** The nearest centre's index, the lowest in a tie, and the squared distance to it. */
export function nearestOf(
  rows: EncodedRows,
  point: readonly Sql[],
  centers: readonly number[],
): { index: Sql; squared: Sql } {
  rows.expect(centers.length);
  const { dialect } = rows;
  const d = point.length;
  const k = centers.length / d;
  // k |x - c|² + j = k |x|² + (k |c|² + j - 2k c·x), so one minimum gives both the index and the distance.
  const parts = Array.from({ length: k }, (_, j) => {
    const center = centers.slice(j * d, (j + 1) * d);
    const constant = k * center.reduce((total, c) => total + c * c, 0) + j;
    const slopes = center.map((c) => -2 * k * c);
    return `${dotProduct(rows, point, slopes)} + ${dialect.number(constant)}`;
  });
  const squaredNorm = added(point.map((x) => `${x} * ${x}`));
  const key = rows.hold(`${dialect.least(parts)} + ${dialect.number(k)} * ${squaredNorm}`);
  return { index: dialect.remainder(key, k), squared: `floor(${key} / ${dialect.number(k)})` };
}

/** As `shrinkFactor` of the kernels. */
export function shrinkFactor(rows: EncodedRows, squared: Sql, radius: Sql, length: Sql): Sql {
  return rows.let(
    `floor(${length} * ${rows.dialect.number(CLIP_ONE)} / greatest(${radius}, ceil(sqrt(${squared}))))`,
  );
}

/** As `clipped` of the kernels. */
export function clipped(rows: EncodedRows, x: Sql, center: Sql, factor: Sql): Sql {
  return `trunc((${x} - ${center}) * ${factor} / ${rows.dialect.number(CLIP_ONE)})`;
}

// Each record's cell in SQL, as the histogram's evaluator works it out.
import { gapsAlong } from '@blindmeans/privacy/holder';
import {
  type Axis,
  type Cells,
  type Feature,
  MAX_ROUND_LENGTH,
  NO_CELL,
  axisSize,
} from '@blindmeans/privacy/mechanism';
import { type Sql, added } from './dialect.ts';
import type { EncodedRows } from './encoded-rows.ts';
import { dotProduct, nearestOf, pointOf, scaledOffset } from './points.ts';
import { clamped, flag } from './scalar-columns.ts';
import { NotInSql, TOO_WIDE } from './statement.ts';

const MAX_TREE_TESTS = 2000;
const MAX_TREE_DEPTH = 64;

type ValueOf = (feature: Feature) => Sql;

/** The cell's number, or NO_CELL. */
export function cellOf(rows: EncodedRows, { axes, lattice = [] }: Cells): Sql {
  const { dialect } = rows;
  const valueOf: ValueOf = (feature) =>
    rows.let(
      typeof feature === 'number' ? rows.value(feature) : dotProduct(rows, pointOf(rows, lattice), feature),
    );
  let stride = 1;
  const terms = axes.toReversed().map((axis) => {
    const step = stride;
    stride *= axisSize(axis);
    const bin = binOf(rows, axis, valueOf);
    // No other axis can bring the sum back up to 0.
    const termOf = (place: number): number => (place === NO_CELL ? -MAX_ROUND_LENGTH : place * step);
    rows.expect(axis.groups?.length ?? 0);
    const term = axis.groups
      ? dialect.pick(axis.groups.map(termOf), bin)
      : `${bin} * ${dialect.number(step)}`;
    const gaps = gapsAlong(axis);
    return gaps ? rows.unlessGap(gaps.column, term, termOf(gaps.gap), termOf(gaps.text)) : term;
  });
  return `greatest(${added(terms)}, ${dialect.number(NO_CELL)})`;
}

function binOf(rows: EncodedRows, axis: Axis, valueOf: ValueOf): Sql {
  if (axis.by === 'tree') return leafOf(rows, axis, valueOf);
  if (axis.by === 'nearest') return nearestOf(rows, pointOf(rows, axis.lattice), axis.centers).index;
  const x = valueOf(axis.feature);
  if (axis.by === 'whole') return flag(rows.dialect, `floor(${x}) = ${x}`);
  if (axis.by === 'edges') return edgesAtOrBelow(rows, x, axis.edges);
  return clamped(
    rows.dialect,
    `floor(${scaledOffset(rows, x, axis.start, '/', axis.width)})`,
    0,
    axis.bins - 1,
  );
}

/** A binary search, one bit of the answer at a time. */
function edgesAtOrBelow(rows: EncodedRows, x: Sql, edges: readonly number[]): Sql {
  rows.expect(edges.length);
  const { dialect } = rows;
  const bits = Math.max(1, 32 - Math.clz32(edges.length));
  let prefix: Sql | undefined;
  for (let known = 0; known < bits; known++) {
    const span = 2 ** (bits - known);
    const cuts = Array.from(
      { length: 2 ** known },
      (_, p) => edges[p * span + span / 2 - 1] ?? Number.MAX_VALUE,
    );
    const cut = prefix ? dialect.pick(cuts, prefix) : dialect.number(cuts[0]);
    const bit = dialect.choose(`${cut} <= ${x}`, dialect.number(1), dialect.number(0));
    const longer: Sql = prefix ? `${prefix} * ${dialect.number(2)} + ${bit}` : bit;
    // Each bit uses the earlier ones twice, so holding the first half leaves the fewest copies.
    prefix = known === bits >> 1 && bits > 4 ? rows.hold(longer) : rows.let(longer);
  }
  // There is at least one bit.
  return prefix as Sql;
}

function leafOf(rows: EncodedRows, tree: Extract<Axis, { by: 'tree' }>, valueOf: ValueOf): Sql {
  const { dialect } = rows;
  const { features, tests, cuts, children } = tree;
  const values = features.map(valueOf);
  let written = 0;
  function branch(node: number, depth: number): Sql {
    if (node < 0) return dialect.number(-1 - node);
    // Nodes may share a child, so the text can outgrow the tree.
    if (++written > MAX_TREE_TESTS || depth > MAX_TREE_DEPTH) throw new NotInSql(TOO_WIDE);
    const [below, above] = [0, 1].map((side) => branch(children[2 * node + side], depth + 1));
    return dialect.choose(`${values[tests[node]]} < ${dialect.number(cuts[node])}`, below, above);
  }
  return branch(0, 1);
}

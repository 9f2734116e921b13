// Queries as SQL aggregates. Each gives the vector of its kind's own evaluator, bit for bit, so the kind's
// sensitivity argument holds for it unchanged.
import { CLIP_ONE } from '@blindmeans/kernels/tasks';
import { product } from '@blindmeans/numerics/vectors';
import {
  type MomentsQuery,
  type SpreadQuery,
  applyStrategy,
  distanceTask,
  weighClusterSums,
  weighMoments,
} from '@blindmeans/privacy/holder';
import {
  type Cells,
  type CensusQuery,
  NO_CELL,
  type NearestQuery,
  type Query,
  SKIPPED_WEIGHT,
  USED_WEIGHT,
  axisSize,
} from '@blindmeans/privacy/mechanism';
import { cellOf } from './cells.ts';
import { type Sql, anyOf } from './dialect.ts';
import type { EncodedRows } from './encoded-rows.ts';
import { clipped, nearestOf, pointOf, shrinkFactor } from './points.ts';
import { flag, isOutside } from './scalar-columns.ts';
import { NotInSql } from './statement.ts';

/** Totals for each of a number of groups, and the query's vector from them. */
export interface Aggregate {
  readonly sql: Sql;
  /** If set, each row of the answer starts with its group, or with NO_CELL. */
  readonly groups?: number;
  readonly width: number;
  /** `totals` holds `width` numbers for each group. */
  finish(totals: Float64Array): Float64Array;
}

/** Throws NotInSql for a query that needs the rows. Assumes that the query's `shape` has been checked. */
export function compile(query: Query, rows: EncodedRows): Aggregate {
  switch (query.kind) {
    case 'count':
      return overall(rows, [rows.total()]);
    case 'census':
      return census(query, rows);
    case 'nearest':
      return nearest(query, rows);
    case 'spread':
      return spread(query, rows);
    case 'moments':
      return moments(query, rows);
    case 'histogram':
      return { ...byCell(rows, query, [rows.total()]), finish: (counts) => applyStrategy(query, counts) };
    case 'cell-sums':
      return byCell(
        rows,
        query,
        pointOf(rows, query.lattice).map((x) => rows.total(x)),
      );
    default:
      throw new NotInSql('its kind has no SQL form');
  }
}

function overall(rows: EncodedRows, totals: readonly Sql[]): Aggregate {
  return { sql: rows.select(totals), width: totals.length, finish: (values) => values };
}

function byGroup(rows: EncodedRows, group: Sql, groups: number, totals: readonly Sql[]): Aggregate {
  return {
    sql: rows.select([group, ...totals], true),
    groups,
    width: totals.length,
    finish: (values) => values,
  };
}

function byCell(rows: EncodedRows, cells: Cells, totals: readonly Sql[]): Aggregate {
  if (cells.axes.length === 0) return overall(rows, totals);
  return byGroup(rows, cellOf(rows, cells), product(cells.axes.map(axisSize)), totals);
}

function census({ rule, bounds }: CensusQuery, rows: EncodedRows): Aggregate {
  const { dialect } = rows;
  const used = rows.let(flag(dialect, rows.passes(rule)));
  const outside = bounds.map(({ column, min, max }) => {
    const beyond = flag(dialect, isOutside(dialect, rows.value(column), min, max));
    return `${rows.unlessGap(column, beyond, 0)} = 1`;
  });
  const clippedRow = flag(
    dialect,
    anyOf([...rule.columns.map((column) => rows.wasClipped(column)), ...outside]),
  );
  const complete = flag(dialect, rows.passes({ ...rule, need: 'all' }));
  const entries = [
    `${dialect.number(USED_WEIGHT)} * ${used}`,
    `${dialect.number(SKIPPED_WEIGHT)} * (1 - ${used})`,
    `${used} * ${clippedRow}`,
    `${used} * (1 - ${complete})`,
  ];
  return overall(
    rows,
    entries.map((entry) => rows.total(entry)),
  );
}

function nearest(query: NearestQuery, rows: EncodedRows): Aggregate {
  const { dialect } = rows;
  const { lattice, centers, radii, offsets } = query;
  const d = lattice.length;
  const k = centers.length / d;
  const point = pointOf(rows, lattice);
  const { index, squared } = nearestOf(rows, point, centers);
  let group = index;
  let terms = point;
  let factor: Sql | undefined;
  if (offsets === 'drop') {
    const within = `${squared} <= ${dialect.pick(
      radii.map((radius) => radius * radius),
      index,
    )}`;
    group = dialect.choose(within, index, dialect.number(NO_CELL));
  } else if (offsets === 'clip') {
    const radius = rows.let(dialect.pick(radii, index));
    const shrink = (factor = shrinkFactor(rows, squared, radius, radius));
    const coordinates = (i: number): number[] => centers.filter((_, place) => place % d === i);
    terms = point.map((x, i) => clipped(rows, x, dialect.pick(coordinates(i), index), shrink));
  }
  const factors = query.tally === 'factors';
  const totals = [...terms.map((term) => rows.total(term)), rows.total(factors ? factor : undefined)];
  return {
    ...byGroup(rows, group, k, totals),
    finish(values) {
      const counted = (j: number): number => values[j * (d + 1) + d];
      const sums = Float64Array.from(centers, (center, place) => {
        const j = Math.floor(place / d);
        // With nothing clipped, the offsets add up to the points less the centre once for each.
        return values[place + j] - (offsets === 'drop' ? counted(j) * center : 0);
      });
      const tallies = Float64Array.from(
        { length: k },
        (_, j) => counted(j) * (factors && !factor ? CLIP_ONE : 1),
      );
      return weighClusterSums(query, { sums, tallies });
    },
  };
}

function spread(query: SpreadQuery, rows: EncodedRows): Aggregate {
  const { dialect } = rows;
  const { centers, cap, divisor } = distanceTask(query);
  const { squared } = nearestOf(rows, pointOf(rows, query.lattice), centers);
  const capped = `floor(least(${squared}, ${dialect.number(cap)}) / ${dialect.number(divisor)})`;
  return overall(rows, [rows.total(`(${capped} - ${dialect.number(query.half)})`)]);
}

function moments(query: MomentsQuery, rows: EncodedRows): Aggregate {
  const { dialect } = rows;
  const { lattice, center, radius, length } = query;
  rows.expect(lattice.length ** 2);
  const point = pointOf(rows, lattice);
  const { squared } = nearestOf(rows, point, center);
  const factor = shrinkFactor(rows, squared, dialect.number(radius), dialect.number(length));
  const u = point.map((x, i) => rows.let(clipped(rows, x, dialect.number(center[i]), factor)));
  const products = u.flatMap((first, a) => u.slice(a).map((second) => rows.total(`${first} * ${second}`)));
  return { ...overall(rows, products), finish: (values) => weighMoments(query, values) };
}

// Small made-up tables that differ by one record, placed where it should show the most.
import { range } from '@blindmeans/numerics/vectors';
import type { Column } from '@blindmeans/table/column';
import { type EncodedRow, encodedTable } from '@blindmeans/table/encoded';
import type { Table } from '@blindmeans/table/table';

export type Neighbours = readonly [Table, Table];

/** Each common row stands for `weight` records. */
function withOneMore(
  columns: readonly Column[],
  rows: readonly EncodedRow[],
  weight: number,
  extra: EncodedRow,
): Neighbours {
  const weights = rows.map(() => weight);
  return [encodedTable(columns, rows, weights), encodedTable(columns, [...rows, extra], [...weights, 1])];
}

const PLANE = ['x', 'y'].map((name) => ({ name, min: 0, max: 1 }));

/** Two tight groups in one corner of the unit square. */
const GROUPS = range(8).map((i) => [0.1 + 0.02 * (i % 2) + 0.2 * (i >> 2), 0.1 + 0.02 * ((i >> 1) % 2)]);

/** The added point lies far from the rest, so it is clipped by the most. */
export const outlier = (): Neighbours => withOneMore(PLANE, GROUPS, 25, [0.995, 0.995]);

/** The added point is far out in one column, and has a gap in the other. */
export const outlierWithGap = (): Neighbours => withOneMore(PLANE, GROUPS, 25, [0.995, NaN]);

/** An outlier with no declared bounds, and enough rows to buy them. */
export const unboundedOutlier = (): Neighbours =>
  withOneMore([{ name: 'x' }, { name: 'y' }], GROUPS, 400, [1e6, -1e6]);

/** For distance-based privacy: one point moves by `distance`, across the middle of the square. */
export function movedPoint(distance: number): Neighbours {
  const at = (x: number): Table => encodedTable(PLANE, [...GROUPS, [x, 0.5]]);
  return [at(0.5 - 0.499 * distance), at(0.5 + 0.499 * distance)];
}

const flag = (name: string): Column => ({ name, values: ['no', 'yes'] });

/** Three related columns, and an added record that breaks their pattern. */
export const oddRecord = (): Neighbours =>
  withOneMore(
    [flag('a'), { name: 'b', min: 0, max: 3, integer: true }, flag('c')],
    [
      [0, 0, 0],
      [0, 1, 0],
      [1, 2, 0],
      [1, 2, 1],
    ],
    20,
    [0, 3, 1],
  );

/** Counts along one ordered column, flat but for the added record. */
export const oneMoreCount = (): Neighbours =>
  withOneMore(
    [{ name: 'x', min: 0, max: 7, integer: true }],
    range(8).map((x) => [x]),
    5,
    [2],
  );

/** One column that names a place or an item. */
export const oneMoreItem = (): Neighbours =>
  withOneMore([{ name: 'item', values: ['a', 'b', 'c', 'd'] }], [[0], [1], [2], [3]], 5, [3]);

/** The added sequence is long and repeats one symbol. */
export const longSequence = (): Neighbours =>
  withOneMore([{ name: 'path', symbols: ['a', 'b', 'c'] }], [[[0, 1]], [[1, 0, 1]]], 20, [
    [2, 2, 2, 2, 2, 2, 2, 2],
  ]);

export const NODES = 8;

/** The added edge joins two nodes that share all the others as neighbours, and so closes the most triangles. */
export const closingEdge = (): Neighbours =>
  withOneMore(
    ['from', 'to'].map((name) => ({ name, min: 0, max: NODES - 1, integer: true })),
    range(NODES - 2).flatMap((node) => [
      [0, node + 2],
      [1, node + 2],
    ]),
    1,
    [0, 1],
  );

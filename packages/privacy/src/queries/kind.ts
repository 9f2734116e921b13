import { InputError } from '@blindmeans/errors/index';
import { type Column, isList } from '@blindmeans/table/column';
import type { Table } from '@blindmeans/table/table';
import { type ZodType, z } from 'zod';

/** Bounds on the change of a query's vector between neighbouring tables. */
export interface Sensitivity {
  readonly l1: number;
  readonly l2: number;
}

/** All that can be known of a query without the rows. `l1`, `l2` and `peak` bound one record's vector. */
export interface Shape extends Sensitivity {
  readonly length: number;
  /** The largest absolute entry. */
  readonly peak: number;
  /** Roughly how many arithmetic steps one record takes. */
  readonly work: number;
}

/** A kind of additive query: each record adds an integer vector that depends on that record alone. */
export interface QueryKind<Query> {
  readonly schema: ZodType<Query>;
  /** Checks what the schema cannot, from public values only, and throws an InputError if the query is unfit. */
  shape(query: Query, columns: readonly Column[]): Shape;
  /** A tighter bound than one removal plus one addition, when one record moves at most `distance`. */
  moved?(query: Query, distance: number, shape: Shape): Sensitivity;
  /**
   * The exact sum of the records' vectors. Must not throw on any row, for a query that `shape` accepts. An analyst
   * can time it, so no loop may end early, or be skipped, for a record's values or for a weight of 0.
   */
  evaluate(query: Query, table: Table): Promise<Float64Array>;
}

/** Most that one record may add to an entry: with at most 2^31 records, every sum is exact in a double. */
export const MAX_PEAK = 2 ** 22;

/** Most entries in one round, over all its queries. */
export const MAX_ROUND_LENGTH = 2 ** 23;

export const columnIndex = z.int().min(0);

export function demand(condition: boolean, problem: string): asserts condition {
  if (!condition) throw new InputError(`The query is not valid: ${problem}.`);
}

/** Demands that each column exists and holds one number or category per row. */
export function demandScalarColumns(reads: readonly number[], columns: readonly Column[]): void {
  for (const index of reads) {
    if (index >= columns.length || isList(columns[index]))
      demand(false, `there is no number or category column ${index}`);
  }
}

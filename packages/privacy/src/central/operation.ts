// Releases that are not sums, and so exist only on one trusted machine. An operation is the only code besides
// the query kinds that sees rows, so each lives in this folder, under its own privacy argument.
import type { Random } from '@blindmeans/numerics/random';
import type { Table } from '@blindmeans/table/table';
import type { Guarantee } from '../accounting/cost.ts';
import { exponentialChoice } from '../noise/exponential.ts';

export interface OperationInput {
  readonly table: Table;
  /** What has been paid for: ε, or μ² for a Gaussian guarantee. */
  readonly strength: number;
  /** Secret randomness. */
  readonly random: Random;
  /** The budget's distance, for an operation with a distance-based guarantee; otherwise 0. */
  readonly distance: number;
  /** For a thresholded operation, the log of the chance with which it may show a record that has no like. */
  readonly logChance: number;
}

export interface OperationSpec<T> {
  readonly guarantee: Guarantee;
  /** The neighbours that its argument is about; add-remove unless it says so. */
  readonly notion?: 'distance';
  /** It sees the rows with their gaps, and releases values that occur in them. That takes δ which the run set aside. */
  readonly thresholded?: boolean;
  /** Must not throw on any row. What it returns is released. */
  run(input: OperationInput): T | Promise<T>;
}

/** An opaque handle, to be passed to a central curator's `release`. */
export interface Operation<T> {
  readonly name: string;
  /** Never set: it only carries the type. */
  readonly releases?: T;
}

/** Handles are looked up here, so an object that merely looks like one is never given the rows. */
const specs = new WeakMap<Operation<unknown>, OperationSpec<unknown>>();

export function defineOperation<T>(name: string, spec: OperationSpec<T>): Operation<T> {
  const operation = Object.freeze({ name });
  specs.set(operation, spec);
  return operation;
}

export function specOf<T>(operation: Operation<T>): OperationSpec<T> | undefined {
  // `defineOperation` stores each spec under a handle of the same type.
  return specs.get(operation) as OperationSpec<T> | undefined;
}

/**
 * The exponential mechanism over public candidates: an index, with probability proportional to exp(ε score / width).
 * When a record is added, the changes of all scores must lie in one interval of length `width`.
 */
export function defineSelection(
  name: string,
  width: number,
  scores: (table: Table) => ArrayLike<number> | Promise<ArrayLike<number>>,
): Operation<number> {
  return defineOperation(name, {
    guarantee: 'bounded-range',
    run: async ({ table, strength, random }) =>
      exponentialChoice(random, await scores(table), width, strength),
  });
}

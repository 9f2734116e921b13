// The rows' side of one run, the same on one machine and in an agent: check, charge, and only then evaluate.
import { InputError } from '@blindmeans/errors/index';
import { pacer } from '@blindmeans/numerics/pacer';
import type { Random } from '@blindmeans/numerics/random';
import type { Column } from '@blindmeans/table/column';
import type { Table } from '@blindmeans/table/table';
import { Account } from './accounting/account.ts';
import type { Budget } from './accounting/budget.ts';
import { costToRun } from './accounting/group.ts';
import { type CheckedBatch, batchCost } from './batch.ts';
import { ROUNDING_VARIANCE, totalLength } from './noise/law.ts';
import { copySensitivity, noisyCopy } from './noisy-copy.ts';
import { poissonSample } from './poisson-sample.ts';
import { kindOf } from './queries/index.ts';
import { rowsUnder } from './rows/choose.ts';
import { completeRows } from './rows/gap-rule.ts';
import { type Snapshot, wholeTable } from './source.ts';

export class Contributor {
  readonly account: Account;
  readonly #budget: Budget;
  readonly #columns: readonly Column[];
  readonly #snapshot: Snapshot;
  readonly #random: Random;
  #copy?: { readonly sigma: number; readonly draw: () => Promise<Table> };

  /** `random` flips the sampling coins and perturbs the copy, so no other party may know it. */
  constructor(budget: Budget, columns: readonly Column[], snapshot: Snapshot, random: Random) {
    this.account = new Account(budget);
    this.#budget = budget;
    this.#columns = columns;
    this.#snapshot = snapshot;
    this.#random = random;
  }

  /**
   * Charges the run for a batch, from public values alone, or throws and charges nothing.
   * Returns the step that touches the rows. The vector that it gives is exact: it may leave the holder only
   * masked or with the batch's noise added, and may be answered only once.
   */
  admit(batch: CheckedBatch): () => Promise<Float64Array> {
    if (batch.copy === undefined) {
      this.account.charge(batchCost(batch, this.#budget));
      return () => this.#evaluate(batch, this.#snapshot);
    }
    const draw = this.#buyCopy(batch.copy);
    return async () => {
      const copy = await draw();
      return this.#evaluate(batch, { parts: () => [copy] });
    };
  }

  /** A run has one copy, drawn once: a second draw would cost as much again. */
  #buyCopy(sigma: number): () => Promise<Table> {
    const { distance } = this.#budget;
    if (distance === undefined) throw new InputError('Only a distance-based run may use a noisy copy.');
    if (!this.#copy) {
      const muSquared = copySensitivity(this.#columns) ** 2 / (sigma ** 2 - ROUNDING_VARIANCE);
      this.account.charge(costToRun(this.#budget, 'gaussian', muSquared));
      let drawn: Promise<Table> | undefined;
      const perturb = (table: Table): Table => noisyCopy(table, distance, sigma, this.#random);
      this.#copy = { sigma, draw: () => (drawn ??= wholeTable(this.#columns, this.#snapshot).then(perturb)) };
    }
    if (this.#copy.sigma !== sigma) throw new InputError('A run may buy only one noisy copy.');
    return this.#copy.draw;
  }

  async #evaluate(batch: CheckedBatch, rows: Pick<Snapshot, 'parts' | 'aggregate'>): Promise<Float64Array> {
    const { items, segments, sample, rows: rule = completeRows(this.#columns) } = batch;
    const vector = new Float64Array(totalLength(segments));
    const starts = [0];
    segments.forEach(({ length }, i) => starts.push(starts[i] + length));
    const add = (i: number, values: Float64Array): void => {
      const { gain } = items[i];
      for (let j = 0; j < segments[i].length; j++) vector[starts[i] + j] += gain * values[j];
    };

    const streamed: number[] = [];
    for (const [i, { query }] of items.entries()) {
      const values = sample === undefined ? await rows.aggregate?.(query, rule) : undefined;
      if (values) add(i, values);
      else streamed.push(i);
    }
    if (streamed.length === 0) return vector;

    const pace = pacer();
    for await (const part of rows.parts()) {
      const chosen = rowsUnder(part, rule);
      const table = sample === undefined ? chosen : poissonSample(chosen, sample, this.#random);
      for (const i of streamed) {
        add(i, await kindOf(items[i].query).evaluate(items[i].query, table));
        await pace();
      }
    }
    return vector;
  }
}

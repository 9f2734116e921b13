// Turns shares of a budget into exact noise parameters. A mistake here wastes budget or gets a batch refused,
// but cannot leak: whoever holds the rows prices each batch again.
import { InputError } from '@blindmeans/errors/index';
import { validate } from '@blindmeans/errors/validate';
import { clamp, sum } from '@blindmeans/numerics/vectors';
import type { Column } from '@blindmeans/table/column';
import type { Budget } from './accounting/budget.ts';
import { type Guarantee, capacityOf } from './accounting/cost.ts';
import { strengthForRun } from './accounting/group.ts';
import { type CheckedBatch, type Item, SAMPLE_ONE, limitBatch, sensitivityOf } from './batch.ts';
import type { MeasureOptions, Request } from './curator.ts';
import { gaussianOfDeviation, laplaceOfScale } from './noise/calibrate.ts';
import type { Noise } from './noise/law.ts';
import { copySensitivity } from './noisy-copy.ts';
import { type Query, kindOf, parseQuery } from './queries/index.ts';
import { MAX_PEAK, type Shape } from './queries/kind.ts';
import { gapRuleSchema } from './rows/gap-rule.ts';

/** Shares are planned this far below their worth, so that ones adding up to 1 survive the account's rounding. */
const HEADROOM = 1 - 1e-8;

/** Gains bring σ to about this, where rounding it up to an integer costs under 0.03%. */
const FINE_SIGMA = 4096;

/** Answers over a noisy copy are already private. They get the finest noise that the wire allows. */
const COPY_NOISE = laplaceOfScale(1 / 64);

export class Planner {
  readonly law: Noise['law'];
  readonly #budget: Budget;
  readonly #columns: readonly Column[];
  readonly #capacity: number;
  /** Inverting a sampled cost is slow, and training loops ask for the same one thousands of times. */
  #lastSampled = { key: '', strength: 0 };

  constructor(budget: Budget, columns: readonly Column[]) {
    this.law = budget.accounting.kind === 'pure' ? 'laplace' : 'gaussian';
    this.#budget = budget;
    this.#columns = columns;
    this.#capacity = capacityOf(budget);
  }

  /** The ε, or for a Gaussian release the μ², that a share of the run buys for one record. */
  strength(guarantee: Guarantee, share: number, rate = 1): number {
    checkShare(share);
    const invert = (): number =>
      strengthForRun(this.#budget, guarantee, share * this.#capacity * HEADROOM, rate);
    if (rate === 1) return invert();
    const key = `${guarantee} ${share} ${rate}`;
    if (this.#lastSampled.key !== key) this.#lastSampled = { key, strength: invert() };
    return this.#lastSampled.strength;
  }

  plan(requests: readonly Request[], { sampleRate = 1, copyShare, rows }: MeasureOptions): CheckedBatch {
    const queries = requests.map(({ query }) => parseQuery(query));
    const shapes = queries.map((query) => kindOf(query).shape(query, this.#columns));
    if (copyShare !== undefined) {
      const deviation = copySensitivity(this.#columns) / Math.sqrt(this.strength('gaussian', copyShare));
      const items = queries.map((query) => ({ query, gain: 1, noise: COPY_NOISE }));
      return limitBatch({ items, copy: gaussianOfDeviation(deviation).sigma, rows }, shapes, this.#columns);
    }
    if (!(sampleRate > 0 && sampleRate <= 1)) {
      throw new InputError(`A sampling rate must be above 0 and at most 1, not ${sampleRate}.`);
    }
    const sample = Math.ceil(sampleRate * SAMPLE_ONE);
    const total = sum(requests.map((request) => request.share));
    const items = requests.map(({ law = this.law, share }, i) => {
      const guarantee = law === 'laplace' ? 'pure' : 'gaussian';
      const strength =
        sample === SAMPLE_ONE
          ? this.strength(guarantee, share)
          : (this.strength(guarantee, total, sample / SAMPLE_ONE) * checkShare(share)) / total;
      return this.#item(queries[i], shapes[i], guarantee, strength);
    });
    const batch = {
      items,
      ...(sample < SAMPLE_ONE && { sample }),
      ...(rows && { rows: validate(gapRuleSchema, rows, 'The rule about gaps') }),
    };
    return limitBatch(batch, shapes, this.#columns);
  }

  #item(query: Query, shape: Shape, guarantee: Guarantee, strength: number): Item {
    const { l1, l2 } = sensitivityOf(query, shape, this.#budget);
    if (guarantee === 'pure') return { query, gain: 1, noise: laplaceOfScale(l1 / strength) };
    const deviation = l2 / Math.sqrt(strength);
    const mostGain = Math.max(1, Math.floor(MAX_PEAK / Math.max(1, shape.peak)));
    const gain = clamp(2 ** Math.ceil(Math.log2(FINE_SIGMA / deviation)), 1, mostGain);
    return { query, gain, noise: gaussianOfDeviation(gain * deviation) };
  }
}

function checkShare(share: number): number {
  if (share > 0 && share < Infinity) return share;
  throw new InputError(`A share must be above 0, not ${share}.`);
}

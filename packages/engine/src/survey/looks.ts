// One column's histograms, a round at a time. A column's study is a generator: it yields what it wants counted and
// is sent the noisy counts, so that all columns share each round while each reads as one sequence of steps.
import { mean } from '@blindmeans/numerics/vectors';
import { type Axis, type Query, axisSize } from '@blindmeans/privacy/mechanism';
import { type Allowance, shows } from './allowance.ts';

export type ColumnAxis = Exclude<Axis, { by: 'tree' | 'nearest' }>;

export interface Look {
  readonly query: Query;
  /** Its share, as a multiple of the allowance for one histogram. */
  readonly weight: number;
}

/** It is sent nothing once the survey has no rounds or budget left. */
export type Study<Outcome> = Generator<readonly Look[], Outcome, readonly Float64Array[] | undefined>;

/** Rows that are wrongly taken for gaps do little harm, and gaps that are missed widen the bounds. */
const GAPS_VISIBLE = 2.5;

/** Takes a column's histograms, and keeps track of the rows that have no value in it. */
export class Looks {
  taken = 0;
  readonly #whole: Allowance;
  readonly #withGaps: boolean;
  readonly #gapCounts: number[] = [];

  /** Without `withGaps`, rows with a gap take no part, and the axes are those that every agent serves. */
  constructor(allowance: Allowance, withGaps: boolean) {
    this.#whole = allowance;
    this.#withGaps = withGaps;
  }

  /** The noisy number of gaps, or 0 if none show. */
  get gaps(): number {
    const { rows, cellNoise } = this.#whole;
    const looks = this.#gapCounts.length;
    const average = looks === 0 ? 0 : mean(this.#gapCounts);
    const averaged = { ...this.#whole, cellNoise: cellNoise / Math.sqrt(looks) };
    return looks > 0 && shows(average, averaged, GAPS_VISIBLE) ? Math.min(rows, average) : 0;
  }

  /** For the rows that have a value. */
  get allowance(): Allowance {
    const { rows, rowsNoise, cellNoise } = this.#whole;
    if (this.gaps === 0) return this.#whole;
    return {
      ...this.#whole,
      rows: Math.max(cellNoise, rows - this.gaps),
      rowsNoise: Math.hypot(rowsNoise, cellNoise),
    };
  }

  /** The counts of the values along an axis. */
  *along(axis: ColumnAxis): Study<Float64Array | undefined> {
    return (yield* this.#take(axis, {}, []))?.counts;
  }

  /** The same, and the answers to further looks in the same round. */
  *alongWith(axis: ColumnAxis, others: readonly Look[]): Study<Taken | undefined> {
    return yield* this.#take(axis, {}, others);
  }

  /** As `alongWith`, with the gaps that held text counted apart. */
  *first(axis: ColumnAxis, others: readonly Look[]): Study<Taken | undefined> {
    return yield* this.#take(axis, { text: axisSize(axis) + 1 }, others);
  }

  *#take(axis: ColumnAxis, textPlace: { text?: number }, others: readonly Look[]): Study<Taken | undefined> {
    const size = axisSize(axis);
    const asked = this.#withGaps ? { ...axis, gap: size, ...textPlace } : axis;
    const answers = yield [{ query: { kind: 'histogram', axes: [asked] }, weight: 1 }, ...others];
    if (!answers) return undefined;
    this.taken++;
    const [empty = 0, texts = 0] = answers[0].subarray(size);
    const text = shows(texts, this.#whole) ? texts : 0;
    if (this.#withGaps) this.#gapCounts.push(empty + text);
    return { counts: answers[0].subarray(0, size), text, others: answers.slice(1) };
  }
}

interface Taken {
  readonly counts: Float64Array;
  /** The noisy number of cells that hold text, or 0 if none show. */
  readonly text: number;
  readonly others: readonly Float64Array[];
}

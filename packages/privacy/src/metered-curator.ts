// The curator that both settings share. They differ only in their Backend.
import { BudgetError } from '@blindmeans/errors/index';
import { sum } from '@blindmeans/numerics/vectors';
import type { Column } from '@blindmeans/table/column';
import type { Budget } from './accounting/budget.ts';
import type { CheckedBatch } from './batch.ts';
import type { Answer, Curator, MeasureOptions, Request } from './curator.ts';
import { noiseDeviation } from './noise/law.ts';
import { Planner } from './planner.ts';

/** Whoever answers batches: the rows on this machine, or a federation. */
export interface Backend {
  /** The batch's vector plus its noise. `items`, `sample`, `copy` and `rows` are what holders need to be sent. */
  answer(batch: CheckedBatch): Promise<Float64Array>;
  /** The variance of the noise that arrives over the variance asked for: above 1 when holders add it in shares. */
  readonly excessVariance?: number;
}

export interface Spending {
  readonly stage: string;
  readonly share: number;
}

/** One answered round, as a run that breaks off hands it back. */
export interface Round {
  readonly stage: string;
  readonly batch: CheckedBatch;
  readonly answers: readonly Answer[];
}

/** Sums of shares may pass their limit by this much floating-point error. The account has the last word. */
const SHARE_TOLERANCE = 1e-9;

/** What all portions of one run's budget have in common. */
export class Meter {
  readonly columns: readonly Column[];
  readonly planner: Planner;
  readonly backend: Backend;
  /** Called after each answered round. */
  onRound?: (round: Round) => void;
  copyBought = false;
  readonly #shares = new Map<string, number>();

  constructor(budget: Budget, columns: readonly Column[], backend: Backend) {
    this.columns = columns;
    this.planner = new Planner(budget, columns);
    this.backend = backend;
  }

  record(stage: string, share: number): void {
    if (share > 0) this.#shares.set(stage, (this.#shares.get(stage) ?? 0) + share);
  }

  get spending(): Spending[] {
    return Array.from(this.#shares, ([stage, share]) => ({ stage, share }));
  }
}

export class MeteredCurator implements Curator {
  protected readonly meter: Meter;
  /** This curator's budget, as a share of the run's. */
  protected readonly whole: number;
  readonly #parent?: MeteredCurator;
  #spent = 0;

  constructor(meter: Meter, parent?: MeteredCurator, share = 1) {
    this.meter = meter;
    this.whole = share * (parent?.whole ?? 1);
    this.#parent = parent;
  }

  get columns(): readonly Column[] {
    return this.meter.columns;
  }

  get law(): Curator['law'] {
    return this.meter.planner.law;
  }

  get epsilon(): number {
    return this.meter.planner.strength('pure', this.whole);
  }

  get sigma(): number {
    return 1 / Math.sqrt(this.meter.planner.strength('gaussian', this.whole));
  }

  get left(): number {
    return Math.max(0, 1 - this.#spent / this.whole);
  }

  deviation(share: number): number {
    const paid =
      this.law === 'gaussian' ? this.sigma / Math.sqrt(share) : Math.SQRT2 / (this.epsilon * share);
    return paid * this.#excessDeviation;
  }

  portion(share: number): Curator {
    return new MeteredCurator(this.meter, this, share);
  }

  async measure(requests: readonly Request[], options: MeasureOptions): Promise<Answer[]> {
    if (requests.length === 0) return [];
    const { meter, whole } = this;
    const { stage, copyShare } = options;
    const batch = meter.planner.plan(
      requests.map((request) => ({ ...request, share: request.share * whole })),
      { ...options, copyShare: copyShare === undefined ? undefined : copyShare * whole },
    );
    if (copyShare === undefined) this.spend(sum(requests.map((request) => request.share)), stage);
    else if (!meter.copyBought) this.spend(copyShare, stage);
    meter.copyBought ||= copyShare !== undefined;

    const answers = this.#split(batch, await meter.backend.answer(batch));
    meter.onRound?.({ stage, batch, answers });
    return answers;
  }

  /** Takes a share of this curator's budget from it and from every curator that it is a portion of. */
  protected spend(share: number, stage: string): void {
    const ofRun = share * this.whole;
    const payers = this.#lineage();
    if (!payers.every((payer) => payer.#spent + ofRun <= payer.whole * (1 + SHARE_TOLERANCE))) {
      throw new BudgetError(
        `"${stage}" asks for a share of ${share} of the budget, but ${this.left} is left.`,
      );
    }
    for (const payer of payers) payer.#spent += ofRun;
    this.meter.record(stage, ofRun);
  }

  #lineage(): MeteredCurator[] {
    return this.#parent ? [this, ...this.#parent.#lineage()] : [this];
  }

  get #excessDeviation(): number {
    return Math.sqrt(this.meter.backend.excessVariance ?? 1);
  }

  #split({ items, segments }: CheckedBatch, vector: Float64Array): Answer[] {
    let end = 0;
    return items.map(({ gain, noise }, i) => {
      const values = vector.slice(end, (end += segments[i].length));
      if (gain !== 1) for (let j = 0; j < values.length; j++) values[j] /= gain;
      const scale = noise.law === 'gaussian' ? noise.sigma : noise.numerator / noise.denominator;
      const deviation = (noiseDeviation(noise) * this.#excessDeviation) / gain;
      return { values, law: noise.law, deviation, scale: scale / gain };
    });
  }
}

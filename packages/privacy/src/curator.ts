// What a mechanism may do with the rows: ask for noisy answers. It never sees one.
import type { Column } from '@blindmeans/table/column';
import type { Operation } from './central/operation.ts';
import type { Noise } from './noise/law.ts';
import type { Query } from './queries/index.ts';
import type { GapRule } from './rows/gap-rule.ts';

export interface Request {
  readonly query: Query;
  /** The part of the curator's budget to spend on it. Shares of a run add up to at most 1. */
  readonly share: number;
  /** Laplace under pure accounting, otherwise Gaussian. Only Rényi accounting allows both. */
  readonly law?: Noise['law'];
}

export interface Answer {
  /** The query's vector plus independent noise of mean 0 on each entry. */
  readonly values: Float64Array;
  readonly law: Noise['law'];
  /** The standard deviation of that noise. */
  readonly deviation: number;
  /** The Laplace scale, or the Gaussian σ, that was paid for. Holders who add the noise add somewhat more. */
  readonly scale: number;
}

export interface MeasureOptions {
  /** What the budget is being spent on, in words for the result. */
  readonly stage: string;
  /** Answer the batch over one secret Poisson sample of about this rate, which buys less noise. */
  readonly sampleRate?: number;
  /**
   * Distance-based runs only: answer over a noisy copy of the rows, which the first such batch buys with this
   * share. The requests' own shares are not charged, and their answers carry almost no further noise.
   */
  readonly copyShare?: number;
  /** Which gaps keep a row out of the batch. By default, one in any of the run's columns. */
  readonly rows?: GapRule;
}

/** The same interface serves one trusted machine and a federation. */
export interface Curator {
  /** The columns as declared. Queries name them by index. */
  readonly columns: readonly Column[];
  /** The law of the noise that requests get by default. */
  readonly law: Noise['law'];
  /** The ε for one record of a pure release that takes the whole budget. Throws under Gaussian accounting. */
  readonly epsilon: number;
  /** The noise multiplier σ of a Gaussian answer that takes the whole budget; zCDP's ρ is 1 / (2σ²). */
  readonly sigma: number;
  /** The share that is not yet spent. */
  readonly left: number;
  /** The standard deviation of the default noise on a query of sensitivity 1, at this share. */
  deviation(share: number): number;
  /** One batch is one network round. Throws a BudgetError, and answers nothing, if the batch costs too much. */
  measure(requests: readonly Request[], options: MeasureOptions): Promise<Answer[]>;
  /** A curator whose whole budget is `share` of this one's, for running one mechanism inside another. */
  portion(share: number): Curator;
}

/** A curator on one trusted machine, which can also make releases that are not sums. */
export interface CentralCurator extends Curator {
  /** `rows` says which gaps keep a row out; by default, one in any column. */
  release<T>(operation: Operation<T>, share: number, stage: string, rows?: GapRule): Promise<T>;
  portion(share: number): CentralCurator;
}

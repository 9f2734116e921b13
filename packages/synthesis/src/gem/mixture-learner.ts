// The learners of GEM (Algorithm 3 and appendix C.2) and RAP-softmax (section 3): gradient steps on a mixture's logits.
import { largest } from '@blindmeans/numerics/vectors';
import type { CellTarget, Learner, Pause, TableTarget } from '../adaptive/learner.ts';
import type { Scope } from '../graph/factor.ts';
import { Adam, cosineDecay, updateAverage } from '../optimisation/adam.ts';
import type { LogitSource } from './logits.ts';
import type { Mixture } from './mixture.ts';
import { type MixtureModel, savedComponents } from './model.ts';

/** Shares to match over a scope, and their weight in the squared loss. */
export interface Goal {
  readonly scope: Scope;
  readonly shares: ArrayLike<number>;
  readonly weight: number;
}

/** How measured cells are fitted: GEM's absolute error of the worst ones, or RAP's squared error of all. */
export type CellLoss = 'worst' | 'squared';

const STEPS_PER_CELL_ROUND = 100;
const MOST_CELLS_PER_STEP = 100;
const MEMORY = 0.9;
export const ROUGH_STEPS = 15;
export const THOROUGH_STEPS = 400;

/**
 * Full steps would trade a public start for noise. So after one, the learning rate is in proportion to the largest
 * gap from a measurement, and is full only when that is this many deviations.
 */
const CLEAR_MISFIT = 250;

export class MixtureLearner implements Learner<MixtureModel> {
  readonly #mixture: Mixture;
  readonly #source: LogitSource;
  readonly #scopes: readonly Scope[];
  readonly #bins: number;
  readonly #cellLoss: CellLoss;
  #startedFromPublic = false;
  #smoothedError?: number;
  #average?: Float32Array;

  constructor(
    mixture: Mixture,
    source: LogitSource,
    scopes: readonly Scope[],
    bins: number,
    cellLoss: CellLoss,
  ) {
    this.#cellLoss = cellLoss;
    this.#mixture = mixture;
    this.#source = source;
    this.#scopes = scopes;
    this.#bins = bins;
    mixture.setLogits(source.logits());
  }

  marginals(): Float32Array[] {
    return this.#scopes.map((scope) => this.#mixture.marginal(scope));
  }

  /** GEM-Pub: fits a public table's marginals before anything is measured. */
  async startFrom(goals: readonly Goal[], pause: Pause): Promise<void> {
    await this.#leastSquares(goals, THOROUGH_STEPS, this.#source.rate, pause);
    this.#startedFromPublic = true;
  }

  async fitCells(
    targets: readonly CellTarget[],
    round: number,
    rounds: number,
    pause: () => Promise<void>,
  ): Promise<void> {
    const [mixture, { parameters, rate }] = [this.#mixture, this.#source];
    const cells = targets.map(({ marginal, cell, share }) => ({
      lines: mixture.cellLines(this.#scopes[marginal], cell),
      share,
    }));
    const gapsNow = (): { lines: number[]; gap: number }[] =>
      cells.map(({ lines, share }) => ({ lines, gap: mixture.cellShare(lines) - share }));
    const adam = new Adam(parameters.length);
    if (this.#cellLoss === 'squared') {
      for (let step = 0; step < STEPS_PER_CELL_ROUND; step++) {
        for (const { lines, gap } of gapsNow()) mixture.addCellGradient(lines, gap);
        this.#descend(adam, rate * cosineDecay(step, STEPS_PER_CELL_ROUND));
        await pause();
      }
      return;
    }

    const worst = largest(gapsNow().map(({ gap }) => Math.abs(gap)));
    this.#smoothedError = ((this.#smoothedError ?? worst) + worst) / 2;
    const threshold = this.#smoothedError / 2;
    for (let step = 0; step < STEPS_PER_CELL_ROUND; step++) {
      const wrong = gapsNow()
        .filter(({ gap }) => Math.abs(gap) >= threshold)
        .sort((a, b) => Math.abs(b.gap) - Math.abs(a.gap))
        .slice(0, MOST_CELLS_PER_STEP);
      if (wrong.length === 0) break;
      for (const { lines, gap } of wrong) mixture.addCellGradient(lines, Math.sign(gap) / wrong.length);
      this.#descend(adam, rate * cosineDecay(step, STEPS_PER_CELL_ROUND));
      await pause();
    }

    if (2 * round <= rounds) return;
    updateAverage((this.#average ??= parameters.slice()), parameters, MEMORY);
    if (round < rounds) return;
    parameters.set(this.#average);
    mixture.setLogits(this.#source.logits());
  }

  fitTables(targets: readonly TableTarget[], thorough: boolean, pause: Pause): Promise<void> {
    const noisiest = largest(targets.map(({ deviation }) => deviation));
    const goals = targets.map(({ marginal, shares, deviation }) => ({
      scope: this.#scopes[marginal],
      shares,
      weight: (noisiest / deviation) ** 2,
    }));
    const caution = this.#startedFromPublic ? Math.min(1, this.#misfit(targets) / CLEAR_MISFIT) : 1;
    return this.#leastSquares(
      goals,
      thorough ? THOROUGH_STEPS : ROUGH_STEPS,
      caution * this.#source.rate,
      pause,
    );
  }

  model(total: number): MixtureModel {
    return { total, bins: this.#bins, components: savedComponents(this.#mixture) };
  }

  #misfit(targets: readonly TableTarget[]): number {
    return largest(
      targets.map(({ marginal, shares, deviation }) => {
        const own = this.#mixture.marginal(this.#scopes[marginal]);
        return largest(shares.map((share, cell) => Math.abs(share - own[cell]))) / deviation;
      }),
    );
  }

  async #leastSquares(goals: readonly Goal[], steps: number, rate: number, pause: Pause): Promise<void> {
    const adam = new Adam(this.#source.parameters.length);
    for (let step = 0; step < steps; step++) {
      for (const { scope, shares, weight } of goals) {
        const slopes = this.#mixture.marginal(scope);
        for (let cell = 0; cell < slopes.length; cell++)
          slopes[cell] = weight * (slopes[cell] - shares[cell]);
        this.#mixture.addMarginalGradient(scope, slopes);
      }
      this.#descend(adam, rate * cosineDecay(step, steps));
      await pause((step + 1) / steps);
    }
  }

  #descend(adam: Adam, rate: number): void {
    const source = this.#source;
    adam.descend(source.parameters, source.gradient(this.#mixture.logitGradient()), rate);
    this.#mixture.setLogits(source.logits());
  }
}

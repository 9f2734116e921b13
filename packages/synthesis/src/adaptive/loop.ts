// Adaptive Measurements (Algorithm 1 of Liu, Vietri and Wu): select what the model fits worst, measure it, update.
import { type Attribute, groupedAxis } from '@blindmeans/engine/attributes';
import type { Context } from '@blindmeans/engine/mechanism';
import { noisyCount } from '@blindmeans/engine/noisy-count';
import { cellCount, codesOfCell } from '@blindmeans/numerics/row-major';
import { clamp, mean, range } from '@blindmeans/numerics/vectors';
import {
  type CentralCurator,
  type Curator,
  type HistogramQuery,
  type ModelMarginal,
  NO_CELL,
  marginalOfWorstCell,
  worstCell,
} from '@blindmeans/privacy/mechanism';
import type { Scope } from '../graph/factor.ts';
import type { Domain } from '../marginals/domain.ts';
import { type Reading, estimateTotal, measureMarginals, mergeReadings } from '../marginals/measure.ts';
import { warnIfDrowned } from '../model/uses.ts';
import type { Learner, TableTarget } from './learner.ts';

export interface Job<Model> {
  readonly context: Context<Model>;
  readonly domain: Domain;
  readonly scopes: readonly Scope[];
  readonly learner: Learner<Model>;
}

const COUNT_SHARE = 0.02;

/** Choosing among marginals needs far less than choosing among cells. */
const MARGINAL_SELECTION_SHARE = 0.1;

const SELECTING = 'choosing what to measure';
const MEASURING = 'measuring the workload';

/** The part of a round's budget that selection takes, when it gets α ε₀ and the measurement (1 - α) ε₀. */
export function selectionShare(alpha: number): number {
  return alpha ** 2 / (alpha ** 2 + (1 - alpha) ** 2);
}

/** As published: single cells. Each is paid for, though Theorem 1 charges a round for only one. */
export async function learnByCells<Model>(
  curator: CentralCurator,
  job: Job<Model>,
  rounds: number,
  { alpha, cellsPerRound = 1 }: { readonly alpha: number; readonly cellsPerRound?: number },
): Promise<Model> {
  const { context, domain, scopes, learner } = job;
  const total = Math.max(1, await noisyCount(curator, COUNT_SHARE));
  context.checkpoint(() => learner.model(total));
  const perCell = curator.left / (rounds * cellsPerRound);
  const selecting = perCell * selectionShare(alpha);
  warnIfDrowned(context, total, curator.deviation(perCell - selecting));
  const measured: { index: number; marginal: number; cell: number; answers: number[] }[] = [];
  for (let round = 1; round <= rounds; round++) {
    const expected = modelMarginals(job, total);
    for (let taken = 0; taken < cellsPerRound; taken++) {
      const index = await curator.release(worstCell(expected), selecting, SELECTING);
      const { marginal, cell } = locate(index, job);
      const query = cellQuery(
        scopes[marginal].map((column) => domain.attributes[column]),
        cell,
      );
      const [{ values }] = await curator.measure([{ query, share: perCell - selecting }], {
        stage: MEASURING,
      });
      // A cell that is chosen again is a target twice, both times with the mean of its answers.
      const entry = measured.find((earlier) => earlier.index === index) ?? {
        index,
        marginal,
        cell,
        answers: [],
      };
      entry.answers.push(values[0]);
      measured.push(entry);
      // Its answer stands in for the model's, so that the round goes on to other cells.
      expected[marginal].expected[cell] = values[0];
    }
    const targets = measured.map((each) => ({ ...each, share: clamp(mean(each.answers) / total, 0, 1) }));
    const pause = (): Promise<void> => context.progress('fitting', round / rounds);
    await learner.fitCells(targets, round, rounds, pause);
    await pause();
  }
  return learner.model(total);
}

/** Appendix A.3: the whole marginal that holds the worst cell, which costs no more than that cell alone. */
export async function learnByMarginals<Model>(
  curator: CentralCurator,
  job: Job<Model>,
  rounds: number,
): Promise<Model> {
  const { context, domain, scopes, learner } = job;
  const [count] = await measureMarginals(curator, domain.attributes, [[]], COUNT_SHARE, {
    stage: 'row count',
  });
  let total = estimateTotal([count]);
  context.checkpoint(() => learner.model(total));
  const perRound = curator.left / rounds;
  const selecting = perRound * MARGINAL_SELECTION_SHARE;
  warnIfDrowned(context, total, curator.deviation(perRound - selecting));
  const readings = new Map<number, Reading>();
  for (let round = 1; round <= rounds; round++) {
    const marginal = await curator.release(
      marginalOfWorstCell(modelMarginals(job, total)),
      selecting,
      SELECTING,
    );
    const [fresh] = await measureMarginals(
      curator,
      domain.attributes,
      [scopes[marginal]],
      perRound - selecting,
      { stage: MEASURING },
    );
    const earlier = readings.get(marginal);
    readings.set(marginal, earlier ? mergeReadings(earlier, fresh) : fresh);
    total = estimateTotal([count, ...readings.values()]);
    await learner.fitTables(targetsOf(readings, total), round === rounds, (done) =>
      context.progress('fitting', (round - 1 + done) / rounds),
    );
  }
  return learner.model(total);
}

/** The federated form: every marginal in one round. Finding the worst cell is then post-processing. */
export async function learnAtOnce<Model>(
  curator: Curator,
  { context, domain, scopes, learner }: Job<Model>,
): Promise<Model> {
  const shares = [...scopes.map(() => (1 - COUNT_SHARE) / scopes.length), COUNT_SHARE];
  const readings = await measureMarginals(curator, domain.attributes, [...scopes, []], shares, {
    stage: MEASURING,
  });
  const total = estimateTotal(readings);
  warnIfDrowned(context, total, readings[0].deviation);
  context.checkpoint(() => learner.model(total));
  await learner.fitTables(targetsOf(readings.slice(0, -1).entries(), total), true, (done) =>
    context.progress('fitting', done),
  );
  return learner.model(total);
}

function targetsOf(readings: Iterable<[number, Reading]>, total: number): TableTarget[] {
  return Array.from(readings, ([marginal, { values, deviation }]) => ({
    marginal,
    shares: values.map((count) => count / total),
    deviation: deviation / total,
  }));
}

function modelMarginals(
  { domain, scopes, learner }: Job<unknown>,
  total: number,
): (ModelMarginal & { expected: Float64Array })[] {
  return learner.marginals().map((shares, m) => {
    const expected = new Float64Array(shares);
    for (let cell = 0; cell < expected.length; cell++) expected[cell] *= total;
    return { axes: scopes[m].map((column) => domain.attributes[column].axis), expected };
  });
}

function locate(index: number, { domain, scopes }: Job<unknown>): { marginal: number; cell: number } {
  for (let marginal = 0, cell = index; ; marginal++) {
    const cells = cellCount(scopes[marginal], domain.sizes);
    if (cell < cells) return { marginal, cell };
    cell -= cells;
  }
}

function cellQuery(attributes: readonly Attribute[], cell: number): HistogramQuery {
  const codes = codesOfCell(
    attributes.map(({ size }) => size),
    cell,
  );
  return {
    kind: 'histogram',
    axes: attributes.map(({ axis, size }, a) =>
      groupedAxis(
        axis,
        range(size).map((code) => (code === codes[a] ? 0 : NO_CELL)),
      ),
    ),
  };
}

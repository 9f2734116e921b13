// Bins that follow the data, for the numeric columns that declare none.
//
// Every query is a count or a one-column histogram, of sensitivity 1, whose cuts depend only on the bounds and on
// earlier noisy answers. So do the number of histograms and their shares, which the curator holds within the budget.
import { clamp } from '@blindmeans/numerics/vectors';
import { type Curator, NO_CELL, type Request } from '@blindmeans/privacy/mechanism';
import {
  type BoundedColumn,
  type BoundedNumericColumn,
  type Column,
  declaresBins,
  isNumeric,
  keepsGaps,
} from '@blindmeans/table/column';
import { equallyRare } from '../survey/allowance.ts';
import { namesOf } from '../survey/names.ts';
import { edgesFor } from './edges.ts';
import { Outline } from './outline.ts';
import { onSteps, roundnessTest } from './roundness.ts';
import {
  COUNT_SHARE,
  MOST_ROUNDS,
  MOST_SHARE_WITH_EXTRA,
  ROUNDNESS_PART,
  type Schedule,
  scheduleFor,
} from './schedule.ts';

export interface Binning {
  /** The most bins of a column. A plan's sizes rest on this. */
  readonly most: number;
  /** Fewer, given the noisy number of records. */
  readonly affordable?: (total: number, curator: Curator) => number;
  /** A column with at most this many whole values has a bin for each, and needs no fit; `most` if absent. */
  readonly wholeValues?: number;
  /** The part of the bins that is dealt out by width and not by records; none if absent. */
  readonly evenness?: number;
  /** By column, whether the mechanism cuts it by other means. */
  readonly settled?: readonly boolean[];
}

const STAGE = 'fitting the bins';
const REMEDY = 'Narrow the bounds, give "edges", or raise epsilon.';

/** With this share of its records in one wide cell, a column's values are mostly a guess. */
const MOST_CROWDING = 0.4;

/** A count is believed from this many deviations of Gaussian noise. */
const VISIBLE = 3;
/** Under a huge budget the noise vanishes, and variances are divided by. */
const LEAST_DEVIATION = 1e-3;

/** Whether the column leaves its bins open, and may have more values than bins. */
export function needsFit(column: Column, { most, wholeValues = most }: Binning): boolean {
  if (!isNumeric(column) || declaresBins(column)) return false;
  const { min = -Infinity, max = Infinity } = column;
  return min < max && (!column.integer || Math.floor(max) - Math.ceil(min) >= wholeValues);
}

/** The columns, with `edges` and a `spread` for those at `open`. */
export async function withFittedBins(
  curator: Curator,
  columns: readonly BoundedColumn[],
  open: readonly number[],
  binning: Binning,
  warn: (text: string) => void,
): Promise<readonly BoundedColumn[]> {
  const share = COUNT_SHARE[curator.law];
  const [count] = await curator.measure([{ query: { kind: 'count' }, share }], { stage: STAGE });
  const [total] = count.values;
  const schedule = scheduleFor(curator, open.length, total);
  if (!schedule) {
    const names = namesOf(open.map((c) => columns[c]));
    warn(
      `There are too few records to fit the bins of ${names}, so they are equally wide, which blurs values under wide bounds. ${REMEDY}`,
    );
    return columns;
  }
  const noise = {
    deviation: Math.max(LEAST_DEVIATION, curator.deviation(schedule.share)),
    visible: equallyRare(curator.law, VISIBLE),
  };
  // `open` holds only numeric columns.
  const fits = open.map((feature): Fit => ({
    feature,
    outline: new Outline(columns[feature] as BoundedNumericColumn, noise),
  }));
  let [asked, spent] = [fits, 0];
  for (let round = 1; asked.length > 0 && round <= MOST_ROUNDS; round++) {
    if ((spent += schedule.share * asked.length) > MOST_SHARE_WITH_EXTRA) break;
    await look(curator, asked, schedule, round > 1 && round === schedule.rounds);
    if (round >= schedule.rounds) asked = asked.filter(({ outline }) => outline.coarse);
  }

  const crowded = fits
    .filter(({ outline }) => outline.crowding > MOST_CROWDING)
    .map(({ outline }) => outline.column);
  if (crowded.length > 0)
    warn(
      `Much of ${namesOf(crowded)} lies in one bin that the noise gave no look into, so values there are a guess. ${REMEDY}`,
    );
  const most = clamp(Math.floor(binning.affordable?.(total, curator) ?? Infinity), 1, binning.most);
  const fitted = [...columns];
  for (const { feature, outline, step } of fits) {
    const spread = step === undefined ? outline.spread : onSteps(outline.column, outline.spread, step);
    const column = { ...outline.column, spread };
    fitted[feature] = { ...column, edges: edgesFor(column, spread, most, binning.evenness ?? 0) };
  }
  return fitted;
}

/** What is known so far of the curator's column number `feature`. */
interface Fit {
  readonly feature: number;
  readonly outline: Outline;
  step?: number;
}

/** One round: the next histogram of each column and, with `forRoundness`, its test for round values. */
async function look(
  curator: Curator,
  fits: readonly Fit[],
  { share }: Schedule,
  forRoundness: boolean,
): Promise<void> {
  const tests = fits.flatMap((fit) => {
    const test = forRoundness && roundnessTest(fit.outline.column, fit.outline.spread);
    return test ? [{ fit, test }] : [];
  });
  const answers = await curator.measure(
    [
      ...fits.map((fit) => histogram(fit, { edges: fit.outline.cuts }, share)),
      ...tests.map(({ fit, test: { edges, groups } }) =>
        histogram(fit, { edges, groups }, ROUNDNESS_PART * share),
      ),
    ],
    { stage: STAGE },
  );
  fits.forEach(({ outline }, i) => outline.read(answers[i].values));
  tests.forEach(({ fit, test }, t) => {
    const { values, deviation } = answers[fits.length + t];
    fit.step = test.stepFrom(values, deviation);
  });
}

function histogram(
  { feature, outline }: Fit,
  cuts: { edges: number[]; groups?: number[] },
  share: number,
): Request {
  const gaps = keepsGaps(outline.column) && { gap: NO_CELL };
  return { query: { kind: 'histogram', axes: [{ by: 'edges', feature, ...cuts, ...gaps }] }, share };
}

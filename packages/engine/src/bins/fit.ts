// Bins that follow the data, for the numeric columns that declare none.
//
// Every query is a count or a one-column histogram, of sensitivity 1, whose cuts depend only on the bounds and on
// earlier noisy answers. So do the number of histograms and their shares, which the curator holds within the budget.
import { largestWhere } from '@blindmeans/numerics/bisect';
import { clamp, range } from '@blindmeans/numerics/vectors';
import type { Curator, Request } from '@blindmeans/privacy/curator';
import { NO_CELL } from '@blindmeans/privacy/queries/cells';
import {
  type BoundedColumn,
  type BoundedNumericColumn,
  type Column,
  declaresBins,
  isNumeric,
  keepsGaps,
} from '@blindmeans/table/column';
import { equallyRare } from '../survey/allowance.ts';
import { edgesFor } from './edges.ts';
import { Outline } from './outline.ts';
import { onSteps, roundnessTest } from './roundness.ts';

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
const COUNT_SHARE = 0.005;
const LEAST_SHARE = 0.04;
const MOST_SHARE = 0.22;

/** Each column gets up to this many histograms, and more while much of it is still in one cell. */
const ROUNDS = 4;
const MOST_ROUNDS = 8;
const MOST_SHARE_WITH_EXTRA = 0.35;

// A histogram's strength is the number of records over the deviation of its counts.
/** What is bought if the budget allows. Laplace noise costs more to lower. */
const AMPLE_STRENGTH = { gaussian: 600, laplace: 200 };
/** Below this, fewer and stronger histograms show more. */
const LEAST_ROUND_STRENGTH = 50;
/** Below this, even one shows nothing. */
const LEAST_STRENGTH = 10;

/** The test for round values, which goes with the last round, costs this part of a histogram. */
const ROUNDNESS_PART = 0.5;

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
  const [
    {
      values: [total],
    },
  ] = await curator.measure([{ query: { kind: 'count' }, share: COUNT_SHARE }], { stage: STAGE });
  const strengthAt = (share: number): number => total / curator.deviation(share);
  if (strengthAt(MOST_SHARE / open.length) < LEAST_STRENGTH) {
    const names = open.map((c) => columns[c].name).join(', ');
    warn(
      `There are too few records to fit the bins of ${names} to the data, so they are equally wide. Wide bounds then blur the values: narrow them, or give "edges".`,
    );
    return columns;
  }
  const rounds =
    1 +
    range(ROUNDS - 1).filter((r) => strengthAt(MOST_SHARE / (open.length * (r + 2))) >= LEAST_ROUND_STRENGTH)
      .length;
  const histograms = open.length * (rounds + ROUNDNESS_PART);
  const share = largestWhere(
    (each) => strengthAt(each) <= AMPLE_STRENGTH[curator.law],
    LEAST_SHARE / histograms,
    MOST_SHARE / histograms,
  );
  const noise = {
    deviation: Math.max(LEAST_DEVIATION, curator.deviation(share)),
    visible: equallyRare(curator.law, VISIBLE),
  };
  // `open` holds only numeric columns.
  const outlines = open.map((c) => new Outline(columns[c] as BoundedNumericColumn, noise));

  const histogram = (i: number, cuts: { edges: number[]; groups?: number[] }, part = 1): Request => {
    const gaps = keepsGaps(outlines[i].column) && { gap: NO_CELL };
    return {
      query: { kind: 'histogram', axes: [{ by: 'edges', feature: open[i], ...cuts, ...gaps }] },
      share: part * share,
    };
  };
  const steps: (number | undefined)[] = [];
  let asked = range(open.length);
  for (let round = 1, spent = 0; asked.length > 0 && round <= MOST_ROUNDS; round++) {
    if ((spent += share * asked.length) > MOST_SHARE_WITH_EXTRA) break;
    const tests =
      round > 1 && round === rounds
        ? asked.flatMap((i) => {
            const test = roundnessTest(outlines[i].column, outlines[i].spread);
            return test ? [{ i, ...test }] : [];
          })
        : [];
    const answers = await curator.measure(
      [
        ...asked.map((i) => histogram(i, { edges: outlines[i].cuts })),
        ...tests.map(({ i, edges, groups }) => histogram(i, { edges, groups }, ROUNDNESS_PART)),
      ],
      { stage: STAGE },
    );
    asked.forEach((i, place) => outlines[i].read(answers[place].values));
    tests.forEach(
      (test, t) =>
        (steps[test.i] = test.stepFrom(
          answers[asked.length + t].values,
          answers[asked.length + t].deviation,
        )),
    );
    if (round >= rounds) asked = asked.filter((i) => outlines[i].coarse);
  }

  const most = clamp(Math.floor(binning.affordable?.(total, curator) ?? Infinity), 1, binning.most);
  return columns.map((column, c) => {
    if (!open.includes(c)) return column;
    const [outline, step] = [outlines[open.indexOf(c)], steps[open.indexOf(c)]];
    const spread = step === undefined ? outline.spread : onSteps(outline.column, outline.spread, step);
    const surveyed = { ...outline.column, spread };
    return { ...surveyed, edges: edgesFor(surveyed, spread, most, binning.evenness ?? 0) };
  });
}

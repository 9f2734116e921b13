// A cell of a noisy histogram, cut into parts that the next histogram counts.
import { clamp, sum } from '@blindmeans/numerics/vectors';
import type { BoundedNumericColumn } from '@blindmeans/table/column';
import { type Stretch, roundest, usableCuts } from './line.ts';
import type { Counted, Slope } from './slope.ts';

export interface Cell extends Counted {
  readonly variance: number;
}

/** A cell, and what the next histogram cuts it into, each part with the share of the cell that it should hold. */
export interface Division {
  readonly cell: Cell;
  readonly parts: readonly (Stretch & { readonly share: number })[];
}

/** Before it is measured, a part is trusted to hold its expected count to about this fraction. */
const LEAST_PRIOR_DEVIATION = 0.15;

/** A part this many deviations from its expected count is believed, whatever the other parts show. */
const OUTLYING = 3;

export function partsOf(
  column: BoundedNumericColumn,
  { start, end }: Stretch,
  cuts: readonly number[],
  slope: Slope,
): Division['parts'] {
  const starts = [start, ...usableCuts(column, cuts).filter((cut) => cut > start && cut < end)];
  if (starts.length === 1) return [{ start, end, share: 1 }];
  const below = [...starts.map((value) => slope.below(value)), 1];
  return starts.map((from, i) => ({
    start: from,
    end: starts[i + 1] ?? end,
    share: below[i + 1] - below[i],
  }));
}

/** The shares of a slope at which it is cut into even pieces. They thin out, as a long tail needs. */
const TAIL = [0.75, 0.5, 0.3, 0.15, 0.07, 0.03, 0.01, 0.003, 0.001, 0.0002];

export function piecesOf(column: BoundedNumericColumn, cell: Cell, slope: Slope): Division['parts'] {
  const levels = TAIL.slice(0, clamp(Math.ceil(3 * Math.log(slope.steepness) - 0.3), 0, TAIL.length));
  const cuts = levels.map((level) => {
    const [a, b] = [0.9 * level, 1.1 * level].map((share) => slope.quantile(slope.rises ? share : 1 - share));
    return roundest(column, Math.min(a, b), Math.max(a, b));
  });
  const parts = partsOf(column, cell, cuts, slope);
  // What lies past the last cut of a long tail is too little to matter, unless it is spread out to a far bound.
  return levels.length < TAIL.length
    ? parts
    : parts.map((part) => (part.share < 2 * TAIL[TAIL.length - 1] ? { ...part, share: 0 } : part));
}

/**
 * The parts of a cell, given their noisy counts of this `variance`. Each is drawn toward its expected share by as much
 * as the counts' scatter can be put down to noise.
 */
export function updated({ cell, parts }: Division, counts: Float64Array, variance: number): Cell[] {
  const measured = parts.length * variance;
  const gain = cell.variance === Infinity ? 1 : cell.variance / (cell.variance + measured);
  const total = cell.count + gain * (sum(counts) - cell.count);
  const totalVariance = gain * measured;
  if (parts.length === 1) return [{ ...cell, count: total, variance: totalVariance }];

  const expected = parts.map(({ share }) => share * total);
  const excess = Math.max(
    0,
    sum(expected.map((count, i) => (counts[i] - count) ** 2)) / parts.length - variance,
  );
  const priorVariances = expected.map((count, i) =>
    Math.max(
      excess,
      (LEAST_PRIOR_DEVIATION * count) ** 2,
      (counts[i] - count) ** 2 - OUTLYING ** 2 * variance,
      1e-9 * variance,
    ),
  );
  const trust = priorVariances.map((prior) => prior / (prior + variance));
  const drawn = expected.map((count, i) => count + trust[i] * (counts[i] - count));
  const shortfall = (total - sum(drawn)) / sum(trust);
  return parts.map(({ start, end }, i) => ({
    start,
    end,
    count: drawn[i] + trust[i] * shortfall,
    variance:
      trust[i] * variance * (1 - trust[i] / sum(trust)) + totalVariance * (trust[i] / sum(trust)) ** 2,
  }));
}

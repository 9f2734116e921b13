// A private centre and scale for each column.
//
// Sums of squares would not do: within wide bounds their noise swamps the spread of the bulk. So histograms close
// in on where the rows are, and the moments are read off the last one. A heavy tail owes its variance to a few
// records that no private measurement can see, so the scale also allows for one record at each bound.
import { clamp, dot, projectToSimplex, range, sum } from '@blindmeans/numerics/vectors';
import type { Answer, Curator, HistogramQuery } from '@blindmeans/privacy/mechanism';

export interface Standardisation {
  readonly center: number;
  /** 0 for a column that can take only one value. */
  readonly scale: number;
}

export interface Moments extends Standardisation {
  /** The deviation of the bulk of the rows, with no allowance for outliers. */
  readonly bulk: number;
}

/** The values that a column can take. */
export interface Span {
  readonly min: number;
  readonly max: number;
  readonly integer: boolean;
}

interface Grid {
  readonly start: number;
  readonly width: number;
  readonly bins: number;
}

const ROUNDS = 4;
const BINS = 24;

/** A bin counts as occupied from this many deviations of noise. */
const OCCUPIED = 4;

/** Zooming leaves out at most about this share of the rows at each end, so that outliers cannot stop it. */
const TAIL = 0.002;

/** Bounds that would stretch the scale more than this are taken as mere limits, which say nothing of outliers. */
const LOOSE_BOUNDS = 25;

/** Spends the curator's whole budget. `records` is a noisy count of at least 1. */
export async function measureStandardisation(
  curator: Curator,
  spans: readonly Span[],
  records: number,
): Promise<Moments[]> {
  let grids = spans.map(({ min, max, integer }) =>
    integer ? gridOver(min - 0.5, max + 0.5, true) : gridOver(min, max, false),
  );
  for (let round = 1; ; round++) {
    const answers = await curator.measure(
      grids.map((grid, feature) => ({
        query: histogramOn(grid, feature),
        share: 1 / (ROUNDS * grids.length),
      })),
      { stage: 'centres and scales' },
    );
    if (round === ROUNDS) return grids.map((grid, c) => momentsOf(grid, answers[c], spans[c], records));
    grids = grids.map((grid, c) => zoom(grid, answers[c], spans[c], records));
  }
}

/** Whole numbers get whole widths, so that they lie evenly in their bins. */
function gridOver(start: number, end: number, integer: boolean): Grid {
  if (integer) {
    const width = Math.ceil((end - start) / BINS);
    return { start, width, bins: Math.ceil((end - start) / width) };
  }
  return { start, width: end / BINS - start / BINS || 1, bins: BINS };
}

function histogramOn(grid: Grid, feature: number): HistogramQuery {
  return { kind: 'histogram', axes: [{ by: 'width', feature, ...grid }] };
}

function zoom(grid: Grid, { values, deviation }: Answer, span: Span, records: number): Grid {
  const least = Math.max(OCCUPIED * deviation, TAIL * records);
  // Noise may hide a column that is spread thinly, and then it must keep its whole grid.
  if (sum(values.filter((count) => count >= least)) < 0.75 * records) return grid;
  const first = values.findIndex((count) => count >= least);
  const last = values.findLastIndex((count) => count >= least);
  return gridOver(grid.start + first * grid.width, grid.start + (last + 1) * grid.width, span.integer);
}

function momentsOf({ start, width, bins }: Grid, { values }: Answer, span: Span, records: number): Moments {
  if (span.min === span.max) return { center: span.min, bulk: 0, scale: 0 };
  const shares = projectToSimplex(values, records).map((count) => count / records);
  const places = range(bins).map((bin) => bin + 0.5);
  const mean = dot(shares, places);
  const variance = dot(
    shares,
    places.map((place) => (place - mean) ** 2),
  );
  const center = clamp(start + width * mean, span.min, span.max);
  const bulk = width * Math.sqrt(variance + 1 / 12);
  const tails = Math.hypot(span.max - center, center - span.min) / Math.sqrt(records);
  return { center, bulk, scale: tails > LOOSE_BOUNDS * bulk ? bulk : Math.hypot(bulk, tails) };
}

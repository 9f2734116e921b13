// The run of a histogram's cells that accounts for nearly all the rows, or as many as the noise lets us see.
import { sum } from '@blindmeans/numerics/vectors';
import { type Allowance, NEIGHBOUR_VISIBLE, believedAbove, equallyRare } from './allowance.ts';

// Fitted.
const MOST_SHARE_LEFT_OUT = 1 / 200;
const OCCUPIED = 4.5;
/** The occupied cells are enough if the rows that they leave out are within this many deviations of none. */
const SPAN_TOLERANCE = 3.5;

/** Cells from `start` up to, not including, `end`. */
export interface Run {
  readonly start: number;
  readonly end: number;
}

export function keptRun(counts: Float64Array, allowance: Allowance): Run {
  const { rows, rowsNoise, cellNoise, law } = allowance;
  const cells = counts.length;
  // Spreading the difference makes the cells add up to the row count, so that the whole window always qualifies.
  const shortfall = (rows - sum(counts)) / cells;
  const levelled = counts.map((count) => count + shortfall);
  const before = new Float64Array(cells + 1);
  levelled.forEach((count, cell) => (before[cell + 1] = before[cell] + count));
  const totalOf = ({ start, end }: Run): number => before[end] - before[start];
  const enough = (length: number, deviations: number): number => {
    const outside = (cells - length) / cells;
    const noise = Math.hypot(cellNoise * Math.sqrt(length * outside), rowsNoise * outside);
    return rows - Math.max(MOST_SHARE_LEFT_OUT * rows, deviations * noise);
  };

  const threshold = believedAbove(allowance, equallyRare(law, OCCUPIED));
  const first = levelled.findIndex((count) => count > threshold);
  const span =
    first < 0 ? undefined : { start: first, end: levelled.findLastIndex((count) => count > threshold) + 1 };
  // A thin tail beside the span is easier to believe than a lone cell. Left out, it would fall outside the next window.
  const beside = believedAbove(allowance, NEIGHBOUR_VISIBLE);
  while (span && totalOf(span) < enough(span.end - span.start, 1)) {
    const [below, above] = [levelled[span.start - 1] ?? 0, levelled[span.end] ?? 0];
    if (Math.max(below, above) <= beside) break;
    if (below > above) span.start--;
    else span.end++;
  }
  if (span && totalOf(span) >= enough(span.end - span.start, equallyRare(law, SPAN_TOLERANCE))) return span;

  for (let length = span ? span.end - span.start : 1; length < cells; length++) {
    let fullest = { start: Math.max(0, (span?.end ?? 0) - length), end: Math.max(length, span?.end ?? 0) };
    for (let start = fullest.start + 1; start <= Math.min(span?.start ?? cells, cells - length); start++) {
      const run = { start, end: start + length };
      if (totalOf(run) > totalOf(fullest)) fullest = run;
    }
    if (totalOf(fullest) >= enough(length, 1)) return fullest;
  }
  return { start: 0, end: cells };
}

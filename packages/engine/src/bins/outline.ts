// One column's distribution, worked out from noisy histograms that are each cut where the last found the rows.
// Only public values and noisy counts come in here.
import { clamp, range, sum } from '@blindmeans/numerics/vectors';
import type { BoundedNumericColumn, Spread } from '@blindmeans/table/column';
import { type Stretch, cutAbove, isPoint, lineOf, roundest, stretchesOf, usableCuts } from './line.ts';
import { type Counted, type Slope, slopeOf } from './slope.ts';

interface Cell extends Counted {
  readonly variance: number;
}

/** A cell, and what the next histogram cuts it into, each part with the share of the cell that it should hold. */
interface Division {
  readonly cell: Cell;
  readonly parts: readonly (Stretch & { readonly share: number })[];
}

export interface Noise {
  /** Of each count. */
  readonly deviation: number;
  /** A count is believed from this many deviations. */
  readonly visible: number;
}

const EVEN_CELLS = 12;
/** The first histogram also has cells of 1, 2 and 5 times each of this many powers of ten, on each side of 0. */
const DECADES = 7;
/** A cell is cut into parts that should each hold this many deviations, or this share of the records if that is more. */
const PART_DEVIATIONS = 5;
const LEAST_PART_SHARE = 1 / 200;
const MOST_PARTS = 16;
/** A cell this much denser than both its neighbours, or with this share of the records, may hide a spike. */
const PEAK = 2.5;
const HEAVY_SHARE = 0.1;
const PEAK_PARTS = 10;
/** A cell with this share of the records is worth one more histogram, if that could cut it in three. */
const COARSE_SHARE = 0.05;
/** Before it is measured, a part is trusted to hold its expected count to about this fraction. */
const LEAST_DOUBT = 0.15;

export class Outline {
  readonly column: BoundedNumericColumn;
  readonly #noise: Noise;
  /** Values where records often pile up. They are counted in every histogram. */
  readonly #watched: readonly number[];
  #cells: Cell[] = [];
  #total = 0;
  #divisions: Division[];

  constructor(column: BoundedNumericColumn, noise: Noise) {
    [this.column, this.#noise] = [column, noise];
    const { min, max, integer, date, missing } = column;
    const ends = integer ? [Math.ceil(min), Math.floor(max)] : [min, max];
    this.#watched = [...ends, ...(date ? [] : [0]), ...(typeof missing === 'number' ? [missing] : [])];
    const cuts = [
      ...firstCuts(column),
      ...this.#watched.flatMap((value) => [value, cutAbove(column, value)]),
    ];
    this.#divisions = stretchesOf(column, usableCuts(column, cuts)).map((stretch) => ({
      cell: { ...stretch, count: 0, variance: Infinity },
      parts: [{ ...stretch, share: 1 }],
    }));
  }

  /** Of the next histogram. */
  get cuts(): number[] {
    return this.#divisions.flatMap(({ parts }) => parts.map(({ start }) => start)).slice(1);
  }

  /** Whether much of the column is still in one cell, which another histogram would look into. */
  get coarse(): boolean {
    return this.#divisions.some(
      ({ cell, parts }) => parts.length > 2 && cell.count > COARSE_SHARE * this.#total,
    );
  }

  read(counts: Float64Array): void {
    let next = 0;
    const cells = this.#divisions.flatMap((division) =>
      updated(division, counts.subarray(next, (next += division.parts.length)), this.#noise.deviation ** 2),
    );
    this.#cells = this.#merged(cells, true);
    this.#total = sum(cells.map(({ count }) => count));
    const slopes = this.#slopes(this.#cells);
    this.#divisions = this.#cells.map((cell, c) => this.#divided(cell, slopes[c]));
  }

  /** What the histograms so far show, with each sloping cell drawn as several even pieces. */
  get spread(): Spread {
    const column = this.column;
    const cells = this.#merged(this.#cells, false);
    const slopes = this.#slopes(cells);
    const pieces = cells.flatMap((cell, c) =>
      piecesOf(column, cell, slopes[c]).map(({ start, share }) => ({
        start,
        count: share * Math.max(LEAST_RECORDS, cell.count),
      })),
    );
    const total = sum(pieces.map(({ count }) => count));
    return {
      cuts: pieces.slice(1).map(({ start }) => start),
      shares: pieces.map(({ count }) => Number((count / total).toPrecision(4))),
    };
  }

  #isSeen({ count, variance }: Cell, times = 1): boolean {
    return count >= times * this.#noise.visible * Math.sqrt(variance) && count >= 0.5;
  }

  /** Neighbours that could each be noise become one cell, until that is seen. A stand-in always stays alone. */
  #merged(cells: readonly Cell[], keepWatched: boolean): Cell[] {
    const kept = keepWatched ? this.#watched : [this.column.missing];
    const isOpen = (cell: Cell): boolean =>
      !this.#isSeen(cell) && !(kept.includes(cell.start) && isPoint(this.column, cell));
    const merged: Cell[] = [];
    for (const cell of cells) {
      const last = merged.at(-1);
      // A lone value that is no spike belongs with its neighbour, however full that is.
      const joins =
        last &&
        ((isOpen(last) && isOpen(cell)) ||
          this.#strays(last, cell, isOpen) ||
          this.#strays(cell, last, isOpen));
      if (!joins) merged.push(cell);
      else
        merged[merged.length - 1] = {
          start: last.start,
          end: cell.end,
          count: last.count + cell.count,
          variance: last.variance + cell.variance,
        };
    }
    return merged;
  }

  #strays(cell: Cell, neighbour: Cell, isOpen: (cell: Cell) => boolean): boolean {
    return isOpen(cell) && isPoint(this.column, cell) && !isPoint(this.column, neighbour);
  }

  /** Spikes are passed over: they say nothing of the density around them. */
  #slopes(cells: readonly Cell[]): (Slope & { readonly peak: boolean })[] {
    const density = ({ start, end, count }: Cell): number => count / (end - start);
    const smooth = cells.filter(
      (cell) => !isPoint(this.column, cell) || (this.column.integer && !this.#watched.includes(cell.start)),
    );
    return cells.map((cell) => {
      const place = smooth.indexOf(cell);
      const around = place < 0 ? [] : [smooth[place - 1], smooth[place + 1]];
      return {
        ...slopeOf(cell, around[0], around[1], !this.#isSeen(cell, 2)),
        peak: around.every((other) => !other || density(cell) > PEAK * density(other)),
      };
    });
  }

  #divided(cell: Cell, slope: Slope & { readonly peak: boolean }): Division {
    const column = this.column;
    const { start, end, count } = cell;
    const partCount = Math.max(PART_DEVIATIONS * this.#noise.deviation, LEAST_PART_SHARE * this.#total, 1);
    const wanted = Math.min(MOST_PARTS, Math.floor(count / partCount));
    // A peak's records may all lie in one part, where even a few stand out.
    const parts = slope.peak ? Math.max(wanted, Math.min(PEAK_PARTS, 4 * wanted)) : wanted;
    if (parts < 2 || isPoint(column, cell)) return { cell, parts: [{ start, end, share: 1 }] };
    const cuts = range(parts - 1).map((i) =>
      roundest(column, slope.quantile((i + 0.55) / parts), slope.quantile((i + 1.45) / parts)),
    );
    if (slope.peak || count > HEAVY_SHARE * this.#total) {
      // Spikes lie at round numbers, and top codes often just under them.
      const suspects = [
        roundest(column, start, end - (end - start) / 1000),
        ...(column.integer && end % 100 === 0 ? [end - 1] : []),
      ];
      cuts.push(...suspects.flatMap((value) => [value, cutAbove(column, value)]));
    }
    return { cell, parts: partsOf(column, cell, cuts, slope) };
  }
}

const LEAST_RECORDS = 1e-3;

function firstCuts(column: BoundedNumericColumn): number[] {
  const { start, end } = lineOf(column);
  const step = (end - start) / EVEN_CELLS;
  const even = range(EVEN_CELLS - 1).map((i) =>
    roundest(column, start + (i + 0.55) * step, start + (i + 1.45) * step),
  );
  if (column.date) return even;
  const top = Math.floor(Math.log10(step));
  const sizes = range(DECADES).flatMap((down) => [1, 2, 5].map((digit) => Number(`${digit}e${top - down}`)));
  return [...even, ...sizes.filter((size) => size < 0.8 * step).flatMap((size) => [size, -size])];
}

function partsOf(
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

function piecesOf(column: BoundedNumericColumn, cell: Cell, slope: Slope): Division['parts'] {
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
function updated({ cell, parts }: Division, counts: Float64Array, variance: number): Cell[] {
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
  const doubts = expected.map((count, i) =>
    Math.max(excess, (LEAST_DOUBT * count) ** 2, (counts[i] - count) ** 2 - 9 * variance, 1e-9 * variance),
  );
  const trust = doubts.map((doubt) => doubt / (doubt + variance));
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

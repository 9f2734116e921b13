// What a draft learns from reading a column as numbers, or as dates.
import { daysOf } from '../../cells/calendar.ts';
import { type Cell, cellText, isMissing } from '../../cells/cell.ts';
import type { NumericColumn } from '../../column.ts';
import { MS_PER_DAY, formatCell } from '../../format-cell.ts';
import type { Declared } from '../draft-schema.ts';
import { MOST_CODES, areCodes, mayBeCode, standsApart } from './gap-codes.ts';

/** Stands in for the cells that hold no number, so that their rows still count for the other columns. */
const GAP = -1e99;

/** With more digits than this, numbers were computed and not written down. */
const MOST_DECIMALS = 6;

/** A schema lists no more values than this under `na`. */
const MOST_SUSPECTS = 100;

/** Surveys write -1 to -9 for kinds of "no answer". */
const LEAST_NEGATIVE_CODE = -9;

export class Span {
  readonly column: NumericColumn & { readonly date: boolean };
  /** Cells that were read, that are empty, and that hold something else. */
  read = 0;
  empty = 0;
  odd = 0;
  /** The first few different odd texts. */
  readonly #codes = new Set<string>();
  /** How often each value that may be a code occurs. */
  readonly #suspects = new Map<number, number>();
  /** The rest is of all but those. */
  #low = Infinity;
  #high = -Infinity;
  #decimals = 0;
  /** How often each of the first few different negative values occurs. */
  readonly #negatives = new Map<number, number>();
  #padded = false;
  #onlyMonths = true;

  constructor(name: string, kind: 'number' | 'date') {
    this.column = { name, date: kind === 'date', missing: GAP };
  }

  add(values: Float64Array, cells: ArrayLike<Cell>): void {
    values.forEach((value, r) => {
      if (value === GAP) return this.#addGap(cells[r]);
      this.read++;
      if (mayBeCode(value, this.column.date) && tally(this.#suspects, value, MOST_SUSPECTS)) return;
      this.#low = Math.min(this.#low, value);
      this.#high = Math.max(this.#high, value);
      this.#decimals = this.#decimalsWith(this.#decimals, value);
      if (value < 0) tally(this.#negatives, value, MOST_CODES + 1);
      this.#padded ||= value > 0 && /^0\d\d+$/.test(cellText(cells[r]));
      this.#onlyMonths &&= /^(?:19|20)\d\d(?:0[1-9]|1[0-2])$/.test(String(value));
    });
  }

  /** Whether the odd cells are a few codes for a gap. "3 or more" is none. */
  get hasCodes(): boolean {
    return this.#codes.size > 0 && areCodes([...this.#codes]);
  }

  /** What shows that its numbers are labels. Values drawn between them, such as a 13th month, would mean nothing. */
  get signOfLabels(): string | undefined {
    if (this.column.date) return undefined;
    if (this.#padded) return 'numbers with leading zeros';
    return this.#onlyMonths && this.#low < this.#high ? 'months written as YYYYMM' : undefined;
  }

  /** Values that stand for a gap, as a schema spells them. */
  get na(): (number | string)[] {
    return this.#gapValues.map((value) => (this.column.date ? formatCell(this.column, value) : value));
  }

  /** A few small negative numbers among larger amounts. They may be codes or true values, so they are kept. */
  get negativeCodes(): number[] {
    const codes = [...this.#negatives.keys()].sort((a, b) => a - b);
    const likely =
      !this.column.date &&
      codes.length <= MOST_CODES &&
      this.#high > -LEAST_NEGATIVE_CODE &&
      codes.every((code) => Number.isInteger(code) && code >= LEAST_NEGATIVE_CODE) &&
      this.#negatives.get(codes[0]) !== 1;
    return likely ? codes : [];
  }

  /** Bounds are rounded outward, so as not to be any one row's value. */
  declare(name: string): Declared {
    const { na } = this;
    const gapValues = this.#gapValues;
    const cleared = [...this.#suspects.keys()].filter((value) => !gapValues.includes(value));
    const [low, high] = [Math.min(this.#low, ...cleared), Math.max(this.#high, ...cleared)];
    const decimals = cleared.reduce((most, value) => this.#decimalsWith(most, value), this.#decimals);
    const whole = decimals === 0;
    const rest = {
      ...(whole && { integer: true }),
      ...(!whole && !this.column.date && decimals <= MOST_DECIMALS && { decimals }),
      ...(na.length > 0 && { na }),
      ...(this.empty + this.odd + na.length > 0 && { missing: null }),
    };
    if (this.column.date) {
      const yearOf = (days: number): number => new Date(days * MS_PER_DAY).getUTCFullYear();
      const lastYear = yearOf(high);
      // A schema has no way to spell the year 10000.
      const end = daysOf(lastYear + 1, 1, 1) - (whole ? 1 : lastYear === 9999 ? 1 / MS_PER_DAY : 0);
      const [min, max] = [daysOf(yearOf(low), 1, 1), end].map((days) => formatCell(this.column, days));
      return { name, date: true, min, max, ...rest };
    }
    const range = high - low || Math.abs(high) || 1;
    const step = Math.max(whole ? 1 : 1e-300, 10 ** Math.floor(Math.log10(range / 2)));
    const multiple = (steps: number): number => Number((steps * step).toPrecision(15));
    // Room below a code such as -1 would fill with negative amounts that no row has.
    const min = low === this.negativeCodes[0] ? low : Math.min(low, multiple(Math.floor(low / step)));
    return { name, min, max: Math.max(high, multiple(Math.ceil(high / step))), ...rest };
  }

  get #gapValues(): number[] {
    return [...this.#suspects]
      .filter(([code, count]) => count > 1 && standsApart(code, this.#low, this.#high, this.column.date))
      .map(([code]) => code)
      .sort((a, b) => a - b);
  }

  /** At least `decimals`, and enough for `value`. */
  #decimalsWith(decimals: number, value: number): number {
    if (this.column.date) return Math.max(decimals, Number(!Number.isInteger(value)));
    let needed = decimals;
    while (needed <= MOST_DECIMALS && !hasDecimals(value, needed)) needed++;
    return needed;
  }

  #addGap(cell: Cell): void {
    if (isMissing(cell)) this.empty++;
    else {
      this.odd++;
      if (this.#codes.size <= MOST_CODES) this.#codes.add(cellText(cell).trim().toLowerCase());
    }
  }
}

/** False, and not counted, if the value is new and there are `most` already. */
function tally(counts: Map<number, number>, value: number, most: number): boolean {
  const fits = counts.size < most || counts.has(value);
  if (fits) counts.set(value, (counts.get(value) ?? 0) + 1);
  return fits;
}

/** Sums leave dust, as in 1.1500000000000001, and so do 32-bit floats, as in 47.70000076293945. Both are money still. */
function hasDecimals(value: number, decimals: number): boolean {
  const rounded = Number(value.toFixed(decimals));
  if (rounded === value) return true;
  const dust = Math.min(1e-11 * Math.abs(value), 1e-4 / 10 ** decimals);
  // A short number such as 1000000.25 is a 32-bit float by chance, and means all its digits.
  return Math.abs(rounded - value) <= dust || (Math.fround(rounded) === value && String(value).length > 12);
}

// What a draft learns from reading a column as numbers, or as dates.
import { daysOf } from '../../cells/calendar.ts';
import { type Cell, cellText, isMissing } from '../../cells/cell.ts';
import type { NumericColumn } from '../../column.ts';
import { MS_PER_DAY, formatCell } from '../../format-cell.ts';
import type { Declared } from '../draft-schema.ts';

/** Stands in for the cells that hold no number, so that their rows still count for the other columns. */
const GAP = -1e99;

/** With more digits than this, numbers were computed and not written down. */
const MOST_DECIMALS = 6;

/** This many different texts, such as "N" and "refused", may stand for a gap however often they occur. */
const MOST_CODES = 3;

/** 99, -999, 9998 and the like. One is taken for a gap if it repeats, and lies this many times beyond all the rest. */
const NINES = /^-?9+[789]$/;
const FAR_BEYOND = 4;

export class Span {
  readonly column: NumericColumn;
  /** Cells that were read, that are empty, and that hold something else. */
  read = 0;
  empty = 0;
  odd = 0;
  /** The first few different odd texts. */
  readonly #codes = new Set<string>();
  readonly #nines = new Map<number, number>();
  /** Of all but those. */
  #low = Infinity;
  #high = -Infinity;
  #decimals = 0;

  constructor(name: string, kind: 'number' | 'date') {
    this.column = { name, date: kind === 'date', missing: GAP };
  }

  add(values: Float64Array, cells: ArrayLike<Cell>): void {
    values.forEach((value, r) => {
      if (value === GAP) return this.#addGap(cells[r]);
      this.read++;
      if (!this.column.date && Math.abs(value % 100) >= 97 && NINES.test(String(value))) {
        this.#nines.set(value, (this.#nines.get(value) ?? 0) + 1);
        return;
      }
      this.#low = Math.min(this.#low, value);
      this.#high = Math.max(this.#high, value);
      while (this.#decimals <= MOST_DECIMALS && Number(value.toFixed(this.#decimals)) !== value)
        this.#decimals++;
    });
  }

  /** Whether the odd cells are a few codes for a gap. "3 or more" is none. */
  get hasCodes(): boolean {
    return this.#codes.size > 0 && areCodes([...this.#codes]);
  }

  /** Numbers that stand for a gap. */
  get na(): number[] {
    const reach = FAR_BEYOND * Math.max(Math.abs(this.#low), Math.abs(this.#high));
    const isCode = ([code, count]: [number, number]): boolean =>
      count > 1 && this.#low < this.#high && (Math.abs(code) >= reach || (code < 0 && this.#low >= 0));
    return [...this.#nines]
      .filter(isCode)
      .map(([code]) => code)
      .sort((a, b) => a - b);
  }

  /** Bounds are rounded outward, so as not to be any one row's value. */
  declare(name: string): Declared {
    const { na } = this;
    const nines = [...this.#nines.keys()].filter((value) => !na.includes(value));
    const [low, high] = [Math.min(this.#low, ...nines), Math.max(this.#high, ...nines)];
    const whole = this.#decimals === 0;
    const rest = {
      ...(whole && { integer: true }),
      ...(!whole && !this.column.date && this.#decimals <= MOST_DECIMALS && { decimals: this.#decimals }),
      ...(na.length > 0 && { na }),
      ...(this.empty + this.odd + na.length > 0 && { missing: null }),
    };
    if (this.column.date) {
      const yearOf = (days: number): number => new Date(days * MS_PER_DAY).getUTCFullYear();
      const ends = [daysOf(yearOf(low), 1, 1), daysOf(yearOf(high) + 1, 1, 1) - Number(whole)];
      const [min, max] = ends.map((days) => formatCell(this.column, days));
      return { name, date: true, min, max, ...rest };
    }
    const range = high - low || Math.abs(high) || 1;
    const step = Math.max(whole ? 1 : 1e-300, 10 ** Math.floor(Math.log10(range / 2)));
    const multiple = (steps: number): number => Number((steps * step).toPrecision(15));
    const min = Math.min(low, multiple(Math.floor(low / step)));
    return { name, min, max: Math.max(high, multiple(Math.ceil(high / step))), ...rest };
  }

  #addGap(cell: Cell): void {
    if (isMissing(cell)) this.empty++;
    else {
      this.odd++;
      if (this.#codes.size <= MOST_CODES) this.#codes.add(cellText(cell).trim().toLowerCase());
    }
  }
}

/** Whether these different texts could all mean "not applicable": a few words, or a date of all zeros or nines. */
export function areCodes(texts: readonly string[]): boolean {
  return (
    texts.length <= MOST_CODES &&
    texts.every((text) => !/\d/.test(text) || /^(?:[0-]{8,}|[9-]{8,})$/.test(text))
  );
}

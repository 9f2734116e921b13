// A first schema for a person to review. It is read off the rows, so it is no more public than they are.
import { InputError } from '@blindmeans/errors/index';
import { daysOf } from '../cells/calendar.ts';
import type { CellReader } from '../cells/cell-reader.ts';
import { type Cell, cellText, isMissing, isNested, shown } from '../cells/cell.ts';
import type { Origin } from '../cells/convention.ts';
import { looksLikeDate } from '../cells/dates.ts';
import { folded } from '../cells/names.ts';
import { looksLikeNumber } from '../cells/numbers.ts';
import type { NumericColumn } from '../column.ts';
import type { Batch } from '../encode/batch.ts';
import { Encoder } from '../encode/encoder.ts';
import { selectFromHeader } from '../encode/header.ts';
import { MS_PER_DAY, formatCell } from '../format-cell.ts';
import { reportWarnings } from '../report.ts';
import type { Layout } from './format.ts';

export const DEFAULT_MAX_VALUES = 200;

/** Whether a column holds numbers, dates or text is judged from about this many cells of the first rows. */
const SAMPLE_CELLS = 200_000;
/** With this many cells and no two alike, a text column is taken for names or identifiers. */
const IDENTIFIER_CELLS = 20;
/** Longer text is a note, not a category. */
const MAX_VALUE_LENGTH = 1000;

export interface DraftOptions {
  readonly columns?: readonly string[];
  /** Left out of the schema. */
  readonly weight?: string;
  /** A text column with more different values is left out. */
  readonly maxValues?: number;
}

/** A column as a schema file spells it. */
export type Declared = Readonly<Record<string, unknown>>;

export interface Draft {
  readonly columns: Declared[];
  readonly warnings: string[];
}

export async function draftSchema(
  origin: Origin,
  layout: Layout,
  reader: CellReader,
  options: DraftOptions,
): Promise<Draft> {
  const { columns, indices } = selectFromHeader(origin.name, layout.header, options);
  const notes: string[] = [];
  const request = { indices, numeric: indices.map(() => false), wholeRows: false, mark: () => undefined };
  const { sample, all } = await withSample(layout.batches(request, notes));
  const profiles = columns.map(({ name }, c) => {
    const kind = kindOf(sample.flatMap((batch) => Array.from(batch.columns[c].cells)));
    return kind === 'text'
      ? new Values(name, c, options.maxValues ?? DEFAULT_MAX_VALUES)
      : new Span(name, c, kind);
  });

  const spans = profiles.filter((profile) => profile instanceof Span);
  const selection = { columns: spans.map((span) => span.column), indices: [], presumedNumeric: false };
  const encoder = new Encoder(origin, selection, reader);
  for await (const batch of all) {
    for (const profile of profiles) if (profile instanceof Values) profile.add(batch);
    for (const admitted of encoder.push({
      ...batch,
      columns: spans.map((span) => batch.columns[span.place]),
    })) {
      spans.forEach((span, s) => span.add(admitted.columns[s] as Float64Array));
    }
  }
  const report = encoder.finish(notes);

  const warnings = reportWarnings({ ...report, columns: [] });
  const declared = profiles.flatMap((profile) => {
    const drafted = profile.declare();
    const say = (text: string): number =>
      warnings.push(`${origin.name}: column ${shown(profile.name)} ${text}.`);
    if (typeof drafted === 'string') say(`is left out: ${drafted}`);
    else if (profile.gaps > 0) {
      say(
        `has missing or unreadable cells (${profile.gaps}). Their rows are skipped unless it gets a "missing" value`,
      );
    }
    return typeof drafted === 'string' ? [] : [drafted];
  });
  if (declared.length === 0) throw new InputError(`No column can be drafted. ${warnings[0]}`);
  return { columns: declared, warnings };
}

async function withSample(
  batches: AsyncIterable<Batch> | Iterable<Batch>,
): Promise<{ sample: Batch[]; all: AsyncIterable<Batch> }> {
  const rest = (async function* () {
    yield* batches;
  })();
  const sample: Batch[] = [];
  for (let cells = 0; cells < SAMPLE_CELLS;) {
    const next = await rest.next();
    if (next.done) break;
    sample.push(next.value);
    cells += next.value.length * next.value.columns.length;
  }
  async function* all(): AsyncGenerator<Batch> {
    yield* sample;
    yield* rest;
  }
  return { sample, all: all() };
}

function kindOf(cells: readonly Cell[]): 'number' | 'date' | 'text' {
  const texts = cells.filter((cell) => !isMissing(cell)).map(cellText);
  // A few odd cells are typing mistakes, but "1", "2", "3 or more" are categories.
  const nearlyAll = (test: (text: string) => boolean): boolean => {
    const odd = texts.filter((text) => !test(text) && !/^[+-]?inf(inity)?$/i.test(text));
    return texts.length > odd.length && odd.length <= Math.max(1, texts.length / 50);
  };
  return nearlyAll(looksLikeNumber) ? 'number' : nearlyAll(looksLikeDate) ? 'date' : 'text';
}

/** Stands in for the cells that hold no number, so that their rows still count for the other columns. */
const GAP = -1e99;

class Span {
  readonly name: string;
  readonly place: number;
  readonly column: NumericColumn;
  gaps = 0;
  #low = Infinity;
  #high = -Infinity;
  #whole = true;

  constructor(name: string, place: number, kind: 'number' | 'date') {
    this.name = name;
    this.place = place;
    this.column = { name, date: kind === 'date', missing: GAP };
  }

  add(values: Float64Array): void {
    for (const value of values) {
      if (value === GAP) this.gaps++;
      else {
        this.#low = Math.min(this.#low, value);
        this.#high = Math.max(this.#high, value);
        this.#whole &&= Number.isInteger(value);
      }
    }
  }

  /** The column, or why there is none. Bounds are rounded outward, so as not to be any one row's value. */
  declare(): Declared | string {
    if (this.#low > this.#high) return 'its cells cannot be read. Years of two digits need a min and a max';
    const { name } = this;
    const integer = this.#whole ? { integer: true } : {};
    if (this.column.date) {
      const yearOf = (days: number): number => new Date(days * MS_PER_DAY).getUTCFullYear();
      const ends = [
        daysOf(yearOf(this.#low), 1, 1),
        daysOf(yearOf(this.#high) + 1, 1, 1) - Number(this.#whole),
      ];
      const [min, max] = ends.map((days) => formatCell(this.column, days));
      return { name, date: true, min, max, ...integer };
    }
    const range = this.#high - this.#low || Math.abs(this.#high) || 1;
    const step = Math.max(this.#whole ? 1 : 1e-300, 10 ** Math.floor(Math.log10(range / 2)));
    const multiple = (steps: number): number => Number((steps * step).toPrecision(15));
    const min = Math.min(this.#low, multiple(Math.floor(this.#low / step)));
    return { name, min, max: Math.max(this.#high, multiple(Math.ceil(this.#high / step))), ...integer };
  }
}

class Values {
  readonly name: string;
  gaps = 0;
  readonly #place: number;
  readonly #most: number;
  readonly #seen = new Set<string>();
  /** The first spelling of each value. */
  readonly #spellings = new Map<string, string>();
  #cells = 0;
  #unfit?: string;

  constructor(name: string, place: number, most: number) {
    this.name = name;
    this.#place = place;
    this.#most = most;
  }

  add({ columns }: Batch): void {
    if (this.#spellings.size > this.#most || this.#unfit) return;
    const cells = Array.from(columns[this.#place].cells);
    const texts = cells.map((cell) => cellText(cell).trim());
    if (cells.some(isNested)) this.#unfit = 'it holds lists or objects';
    else if (texts.some((text) => text.length > MAX_VALUE_LENGTH)) this.#unfit = 'it holds long text';
    if (this.#unfit) return;
    // "None" is an answer more often than a gap.
    const present = texts.filter((text) => this.#seen.has(text) || !isMissing(text) || /^none$/i.test(text));
    this.gaps += texts.length - present.length;
    this.#cells += present.length;
    for (const text of present) {
      if (!this.#seen.has(text) && !this.#spellings.has(folded(text)))
        this.#spellings.set(folded(text), text);
      this.#seen.add(text);
    }
  }

  /** The column, or why there is none. */
  declare(): Declared | string {
    const { size } = this.#spellings;
    if (this.#unfit) return this.#unfit;
    if (size === 0) return 'it is empty';
    if (size > this.#most) return `it has over ${this.#most} different values (see --max-values)`;
    if (size === this.#cells && size >= IDENTIFIER_CELLS)
      return 'no two of its values are alike, as with names';
    const order = new Intl.Collator('en', { numeric: true });
    return { name: this.name, values: [...this.#spellings.values()].sort(order.compare) };
  }
}

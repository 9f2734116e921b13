// Gathers encoded rows into full blocks, so that a table does not depend on how its input was cut into batches.
import type { Column } from '../column.ts';
import { BLOCK_ROWS, type Block, type Lists, type Table, listsOf } from '../table.ts';
import { type Admitted, placeholderOf } from './admit.ts';
import { type Packing, packingOf } from './compact.ts';

type Stored = Float64Array | Uint16Array;

export class TableBuilder {
  readonly #columns: readonly Column[];
  readonly #packings: readonly (Packing | undefined)[];
  readonly #blocks: Block[] = [];
  /** The block being filled: each column's cells, and then the weights if there are any. */
  #cells: (Stored | number[][])[] = [];
  #marks: (Uint8Array | undefined)[] = [];
  #texts: ((string | undefined)[] | undefined)[] = [];
  #rows = 0;

  constructor(columns: readonly Column[], compact = false) {
    this.#columns = columns;
    this.#packings = columns.map((column) => (compact ? packingOf(column) : undefined));
  }

  /** Copies the rows. */
  add({ kept, columns, weights, marks, texts }: Admitted): void {
    const finite = columns.map((cells, c) =>
      marks[c] && !Array.isArray(cells) ? withPlaceholders(cells, placeholderOf(this.#columns[c])) : cells,
    );
    const all = weights ? [...finite, weights] : finite;
    for (let start = 0; start < kept.length;) {
      const end = Math.min(kept.length, start + BLOCK_ROWS - this.#rows);
      all.forEach((cells, c) => {
        if (Array.isArray(cells)) this.#addLists(c, cells.slice(start, end));
        else this.#addValues(c, cells.subarray(start, end));
        if (marks[c]) this.#addMarks(c, marks[c].subarray(start, end));
        if (texts[c]) this.#addTexts(c, texts[c].slice(start, end));
      });
      this.#rows += end - start;
      start = end;
      if (this.#rows === BLOCK_ROWS) this.#closeBlock();
    }
  }

  /** The rows added since the last call. */
  take(): Table {
    if (this.#rows > 0) this.#closeBlock();
    return { columns: this.#columns, blocks: this.#blocks.splice(0) };
  }

  #addLists(c: number, lists: number[][]): void {
    this.#cells[c] = ((this.#cells[c] ?? []) as number[][]).concat(lists);
  }

  #addMarks(c: number, marks: Uint8Array): void {
    (this.#marks[c] ??= new Uint8Array(BLOCK_ROWS)).set(marks, this.#rows);
  }

  #addTexts(c: number, texts: readonly (string | undefined)[]): void {
    const stored = (this.#texts[c] ??= []);
    while (stored.length < this.#rows) stored.push(undefined);
    for (const text of texts) stored.push(text);
  }

  #addValues(c: number, values: Float64Array): void {
    const packing = this.#packings[c];
    const needed = this.#rows + values.length;
    let stored = this.#cells[c] as Stored | undefined;
    if (!stored || stored.length < needed) {
      // The first block grows, since most tables are far smaller than one.
      const size = this.#blocks.length > 0 ? BLOCK_ROWS : Math.min(BLOCK_ROWS, 4 * needed);
      const larger = packing ? new Uint16Array(size) : new Float64Array(size);
      if (stored) larger.set(stored);
      stored = this.#cells[c] = larger;
    }
    if (packing) packing.pack(values, stored.subarray(this.#rows) as Uint16Array);
    else stored.set(values, this.#rows);
  }

  #closeBlock(): void {
    const [length, packings] = [this.#rows, this.#packings];
    const cells = this.#cells.map((stored): Stored | Lists => {
      if (Array.isArray(stored)) return listsOf(stored);
      return stored.length === length ? stored : stored.slice(0, length);
    });
    const marks = Array.from(this.#marks, (all) => {
      const own = all?.slice(0, length);
      return own?.some((mark) => mark !== 0) ? own : undefined;
    });
    // A column's type and packing decide what is stored for it.
    this.#blocks.push({
      length,
      weights: cells.at(this.#columns.length) as Float64Array | undefined,
      values: (c, scratch) =>
        packings[c]?.unpack(cells[c] as Uint16Array, scratch) ?? (cells[c] as Float64Array),
      lists: (c) => cells[c] as Lists,
      ...(marks.some(Boolean) && { marks }),
      ...(this.#texts.length > 0 && { texts: Array.from(this.#texts) }),
    });
    [this.#rows, this.#cells, this.#marks, this.#texts] = [0, [], [], []];
  }
}

function withPlaceholders(values: Float64Array, placeholder: number): Float64Array {
  const finite = new Float64Array(values.length);
  for (let r = 0; r < values.length; r++) finite[r] = Number.isNaN(values[r]) ? placeholder : values[r];
  return finite;
}

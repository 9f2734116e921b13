// One column of the records that people's rows become, from the first batch to the cells that the schema then admits.
import { type Cell, isMissing } from '../cells/cell.ts';
import { type Column, isList } from '../column.ts';
import type { ReadColumn } from '../encode/admit.ts';
import type { Groups } from './by-person.ts';
import { type Folder, folderFor } from './folds.ts';
import { Growing } from './growing.ts';
import { foldOf } from './person.ts';
import { Interned, type Order, UNREADABLE, byValue } from './raw-cells.ts';
import type { RowColumn } from './row-reader.ts';

/** Stands for whatever a gap held, where its text was not kept. */
const SOME_TEXT = 'unreadable';

export class RecordColumn {
  readonly order: Order;
  readonly #lists?: Interned;
  readonly #folder: Folder;
  /** With no schema, a column may turn out to hold categories, so each person's commonest text is kept too. */
  readonly #texts?: { readonly interned: Interned; readonly folder: Folder };
  #cells: Float64Array = new Float64Array(0);
  #textCells?: Float64Array;

  constructor(
    column: Column,
    { folds, keepsText, asInSql }: { folds: boolean; keepsText: boolean; asInSql?: boolean },
  ) {
    this.#lists = isList(column) ? new Interned() : undefined;
    this.order = this.#lists?.order ?? byValue;
    this.#folder = folds ? folderFor(foldOf(column), this.order, asInSql) : everyRow();
    if (!keepsText || !folds) return;
    const interned = new Interned();
    this.#texts = { interned, folder: folderFor('mode', interned.order) };
  }

  get grouped(): boolean {
    return this.#folder.grouped === true || this.#texts !== undefined;
  }

  /** Once finished: a raw cell for each person or, if nothing is folded, for each row. */
  get cells(): Float64Array {
    return this.#cells;
  }

  add({ cells, marks, texts }: RowColumn, owners: Int32Array, people: number): void {
    // Only a list column is given lists.
    const raw = this.#lists?.ofLists(cells as number[][], marks) ?? (cells as Float64Array);
    this.#folder.add(raw, owners, people);
    if (!this.#texts) return;
    const { interned, folder } = this.#texts;
    folder.add(
      raw.map((_, r) => interned.ofText(answerIn(texts?.[r]))),
      owners,
      people,
    );
  }

  finish(people: number, groups: () => Groups): void {
    this.#cells = this.#folder.finish(people, groups);
    this.#textCells = this.#texts?.folder.finish(people, groups);
  }

  /** These of the cells, as a reader hands them over: NaN or undefined for a gap, beside the text that it held. */
  read(places: Uint32Array): { read: ReadColumn; cells: Cell[] } {
    const cells: Cell[] = [];
    const values = new Float64Array(places.length);
    for (let k = 0; k < places.length; k++) {
      const raw = this.#cells[places[k]];
      values[k] = Number.isFinite(raw) ? raw : NaN;
      if (Number.isFinite(raw)) continue;
      const text = this.#textCells && this.#texts?.interned.text(this.#textCells[places[k]]);
      cells[k] = text ?? (raw === UNREADABLE ? SOME_TEXT : undefined);
    }
    const lists = this.#lists;
    return { read: lists ? Array.from(values, (cell) => lists.list(cell)) : values, cells };
  }
}

/** Among numbers "none" is a gap, but among categories it is an answer. */
function answerIn(text: string | undefined): string | undefined {
  return text === undefined || (isMissing(text) && !/^\s*none\s*$/i.test(text)) ? undefined : text.trim();
}

function everyRow(): Folder {
  const seen = new Growing<Float64Array>(new Float64Array(0));
  return { grouped: true, add: (cells) => seen.append(cells), finish: () => seen.all };
}

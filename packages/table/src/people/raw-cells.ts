// Cells that have been read, but not yet rounded, clipped or given a stand-in. Each is one number: a value, the index
// of a category, the number of a list or a text in an index, or one of the two kinds of gap.
import { TEXT } from '../table.ts';
import { TextIndex } from './text-index.ts';

export const MISSING = -Infinity;
export const UNREADABLE = Infinity;

/** Orders two raw cells of a column by what they hold. */
export type Order = (a: number, b: number) => number;

export const byValue: Order = (a, b) => (a === b ? 0 : a - b);

/** Puts the kind of gap in place of each NaN. */
export function withGapKinds(values: Float64Array, marks: Uint8Array | undefined): Float64Array {
  if (!marks) return values;
  for (let r = 0; r < values.length; r++)
    if (Number.isNaN(values[r])) values[r] = marks[r] & TEXT ? UNREADABLE : MISSING;
  return values;
}

/** The lists or texts of one column, as raw cells. */
export class Interned {
  readonly #index = new TextIndex();

  readonly order: Order = (a, b) =>
    Number.isFinite(a) && Number.isFinite(b) ? this.#index.compare(a, b) : byValue(a, b);

  ofLists(lists: readonly (readonly number[])[], marks: Uint8Array | undefined): Float64Array {
    const cells = Float64Array.from(lists, (list, r) => (marks?.[r] ? NaN : this.#index.add(list.join(' '))));
    return withGapKinds(cells, marks);
  }

  list(cell: number): number[] | undefined {
    return this.text(cell)?.split(' ').filter(Boolean).map(Number);
  }

  ofText(text: string | undefined): number {
    return text === undefined ? MISSING : this.#index.add(text);
  }

  text(cell: number): string | undefined {
    return Number.isFinite(cell) ? this.#index.text(cell) : undefined;
  }
}

// Rows brought together by person, for the folds and the cap, which need all of one person's rows at once.
import { Growing } from './growing.ts';
import { NOT_FOUND } from './text-index.ts';

/** The number of a row that has no id. */
export const NOBODY = NOT_FOUND;

/** Person p has the rows `rows[starts[p]]` up to, not including, `rows[starts[p + 1]]`, in the input's order. */
export interface Groups {
  readonly starts: Uint32Array;
  readonly rows: Uint32Array;
}

/** Whose each row is. */
export class Owners extends Growing<Int32Array> {
  constructor() {
    super(new Int32Array(0));
  }

  /** A counting sort. `sizes` has each person's number of rows. */
  groups(sizes: Uint32Array): Groups {
    const starts = new Uint32Array(sizes.length + 1);
    sizes.forEach((size, p) => (starts[p + 1] = starts[p] + size));
    const [owners, next, rows] = [this.all, starts.slice(), new Uint32Array(starts[sizes.length])];
    for (let r = 0; r < owners.length; r++) if (owners[r] !== NOBODY) rows[next[owners[r]]++] = r;
    return { starts, rows };
  }
}

// Which category a cell is.
import type { CategoricalColumn } from '../column.ts';
import { type Cell, cellText, isMissing } from './cell.ts';
import { NO_MATCH, nameMatcher, numberMatcher } from './names.ts';

/** Whether an unlisted cell is missing: in one of the usual spellings, or by one of the column's codes. */
export function isMissingCategory({ na = [] }: CategoricalColumn): (cell: Cell) => boolean {
  const code = nameMatcher(na, numberMatcher(na));
  return (cell) => isMissing(cell) || (na.length > 0 && code(cellText(cell)) !== NO_MATCH);
}

/** The index of a cell's category, or NaN if it has none. */
export function categoryReader(column: CategoricalColumn): (cell: Cell) => number {
  const match = nameMatcher(column.values, numberMatcher(column.values));
  const other = column.other === undefined ? NaN : column.values.indexOf(column.other);
  const missing = isMissingCategory(column);
  return (cell) => {
    const index = match(cellText(cell));
    return index !== NO_MATCH ? index : Number.isNaN(other) || missing(cell) ? NaN : other;
  };
}

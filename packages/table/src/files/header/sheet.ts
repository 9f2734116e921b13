// The header of rows that come already split, as those of a sheet do.
import type { Cell } from '../../cells/cell.ts';
import type { FileFormat, Wanted } from '../format.ts';
import { type Header, findHeader } from './find.ts';
import { rowOf } from './grid.ts';

/** `first` holds the rows from row 1 on, blank ones included. */
export function findSheetHeader(
  origin: string,
  first: readonly (readonly Cell[])[],
  wanted: Wanted,
  format: FileFormat,
): Header {
  const rows = first.map((cells, r) => rowOf(cells, r + 1));
  return findHeader(
    origin,
    { grids: [{ rows }], without: (row) => [{ rows: rows.filter((each) => each !== row) }] },
    wanted,
    format,
  );
}

// A sheet's rows as a stream. Only the cells that hold something take room.
import { parseIsoDate } from '../../cells/calendar.ts';
import type { Cell } from '../../cells/cell.ts';
import { MS_PER_DAY } from '../../format-cell.ts';
import { MAX_ROW_BYTES } from '../text.ts';
import type { ZipEntry } from '../zip.ts';
import { numberCell } from './numbers.ts';
import { RichText } from './strings.ts';
import type { Workbook } from './workbook.ts';
import { type Attributes, walkXml } from './xml.ts';

const MAX_ROWS = 2 ** 20;
const MAX_COLUMNS = 2 ** 14;

export interface SheetRow {
  /** From 1. */
  readonly line: number;
  /** The cells that are not empty, and the column of each, from 0. */
  readonly cells: Cell[];
  readonly columns: number[];
  /** The length of their text. */
  size: number;
}

/** Leaves out empty rows. Formulas give the values that were saved with them. */
export async function* sheetRows(workbook: Workbook, part: ZipEntry): AsyncGenerator<SheetRow[]> {
  const rich = new RichText();
  const done: SheetRow[] = [];
  let row: SheetRow = { line: 0, cells: [], columns: [], size: 0 };
  let [column, pending] = [-1, 0];
  let cell: Attributes = {};
  const walk = walkXml(workbook.origin, part, {
    open(tag, attributes) {
      if (tag === 'c') {
        cell = attributes();
        const next = cell.r === undefined ? column + 1 : columnOf(cell.r);
        if (!(next > column && next < MAX_COLUMNS))
          throw new Error(`the cells of row ${row.line} are out of order`);
        column = next;
        rich.take();
      } else if (tag === 'row') {
        const line = Number(attributes().r ?? row.line + 1);
        if (!(line > row.line && Number.isInteger(line)))
          throw new Error(`the rows after ${row.line} are out of order`);
        if (line > MAX_ROWS) throw new Error(`it is over the limit of ${MAX_ROWS} rows`);
        row = { line, cells: [], columns: [], size: 0 };
        column = -1;
      } else rich.open(tag);
    },
    text: (text) => rich.add(text),
    close(tag) {
      rich.close(tag);
      if (tag === 'row' && row.cells.length > 0) done.push(row);
      if (tag !== 'c') return;
      const value = cellOf(rich.take(), cell, workbook);
      if (value === '') return;
      row.cells.push(value);
      row.columns.push(column);
      const size = typeof value === 'string' ? value.length : 1;
      row.size += size;
      // A few bytes of the sheet can point to one long text many times over.
      if (row.size > MAX_ROW_BYTES || (pending += size) > 8 * MAX_ROW_BYTES)
        throw new Error(`row ${row.line} is over the limit of 16 MB`);
    },
  });
  for await (const _ of walk) {
    pending = 0;
    if (done.length > 0) yield done.splice(0);
  }
}

/** The row's first `width` cells. */
export function spread({ cells, columns }: SheetRow, width = (columns.at(-1) ?? -1) + 1): Cell[] {
  const all: Cell[] = [];
  for (let k = 0; k < cells.length && columns[k] < width; k++) all[columns[k]] = cells[k];
  return all;
}

function cellOf(
  text: string,
  { t: type, s: style }: Attributes,
  { strings, kinds, from1904 }: Workbook,
): Cell {
  if (text === '') return text;
  if (type === undefined || type === 'n')
    return numberCell(text, kinds[Number(style ?? 0)] ?? 'plain', from1904);
  if (type === 's') return strings.at(Number(text));
  if (type === 'b') return text === '1' || text === 'true';
  const days = type === 'd' ? parseIsoDate(text) : NaN;
  return Number.isNaN(days) ? text : new Date(Math.round(days * MS_PER_DAY));
}

/** From a reference such as `AB12`. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++)
    column = column * 26 + (reference.charCodeAt(at) & 31);
  return column - 1;
}

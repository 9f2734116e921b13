// A cell as a file, a database or a caller hands it over: text, or a value that already has a type.
import { MS_PER_DAY } from '../format-cell.ts';

export type Cell = unknown;

/** A typed value whose own text says more than a double or a Date can: a long id, cents, microseconds. */
export class Spelt {
  readonly value: number | Date;
  readonly text: string;

  constructor(value: number | Date, text: string) {
    this.value = value;
    this.text = text;
  }
}

/** What a cell is worth as a number or a date, where it has a type. */
export function cellValue(cell: Cell): Cell {
  return cell instanceof Spelt ? cell.value : cell;
}

const MISSING =
  /^(?:|n\.?a\.?|n\/a|nan|nat|null|none|nil|missing|undefined|<na>|\(null\)|\(blank\)|\\n|#n\/a|#null!|\?|\.{1,3}|[-–—]{1,3})$/i;

const MAX_SHOWN = 40;

export function cellText(cell: Cell): string {
  if (typeof cell === 'string') return cell;
  if (typeof cell === 'number' || typeof cell === 'bigint' || typeof cell === 'boolean') return String(cell);
  if (cell instanceof Date) {
    if (Number.isNaN(cell.getTime())) return '';
    return cell.getTime() % MS_PER_DAY === 0 ? cell.toISOString().split('T')[0] : cell.toISOString();
  }
  if (typeof cell !== 'object' || cell === null) return '';
  if (cell instanceof Spelt) return cell.text;
  if (cell instanceof Uint8Array)
    return `0x${Array.from(cell, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
  try {
    return jsonText(cell);
  } catch {
    // Deep nesting overflows the stack, and no row may make a round fail.
    return '[…]';
  }
}

/** JSON in which numbers keep all their digits. */
function jsonText(cell: Cell): string {
  if (typeof cell === 'bigint' || (cell instanceof Spelt && typeof cell.value === 'number'))
    return cellText(cell);
  if (cell instanceof Spelt || cell instanceof Uint8Array) return JSON.stringify(cellText(cell));
  if (Array.isArray(cell)) return `[${cell.map(jsonText).join(',')}]`;
  if (typeof cell !== 'object' || cell === null || 'toJSON' in cell) return JSON.stringify(cell) ?? 'null';
  const members = Object.entries(cell).map(([key, value]) => `${JSON.stringify(key)}:${jsonText(value)}`);
  return `{${members.join(',')}}`;
}

/** Whether a cell is empty or one of the usual spellings of "missing". */
export function isMissing(cell: Cell): boolean {
  return MISSING.test(cellText(cell).trim());
}

/** Whether a cell is a list or an object. */
export function isNested(cell: Cell): boolean {
  if (typeof cell !== 'object' || cell === null) return false;
  return !(cell instanceof Date || cell instanceof Spelt || cell instanceof Uint8Array);
}

/** A spreadsheet saves an empty row as a run of delimiters, and old programs end a file with Ctrl-Z. */
export function isBlankRow(cells: readonly Cell[]): boolean {
  return cells.every((cell) => ['', '\x1a'].includes(cellText(cell).trim()));
}

/** Text for a message: quoted, short, and with no character that a terminal would obey. */
export function shown(cell: Cell): string {
  const text = cellText(cell);
  const short = text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text;
  return JSON.stringify(short).replace(/[\p{Cc}\p{Cf}]/gu, '\ufffd');
}

/** Drops the spaces, quotes and text marks that exports put around a value: ` "12"`, `="12"`, `'12`. */
export function unwrapped(text: string): string {
  const bare = text.replace(/\p{Cf}/gu, '').trim();
  return (/^=?"(.*)"$/s.exec(bare) ?? /^'(.*?)'?$/s.exec(bare))?.[1].trim() ?? bare;
}

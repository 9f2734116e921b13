// Parquet's values as cells that lose nothing. The library would round decimals and times, and decode binary as text.
import { isUtf8 } from 'node:buffer';
import type { ParquetParsers, SchemaElement, SchemaTree } from 'hyparquet';
import { type Cell, Spelt, isNested } from '../../cells/cell.ts';
import { clockText } from '../clock.ts';

type Convert = (cell: Cell) => Cell;

const DIGITS = { MILLIS: 3, MICROS: 6, NANOS: 9 };
const MAX_SCALE = 400;

const same: Convert = (cell) => cell;

/** The element without those of its annotations that are handled here, so that its values arrive as stored. */
export function unannotated(element: SchemaElement): SchemaElement {
  const opaque = element.converted_type === 'BSON' || element.converted_type === 'INTERVAL';
  if (!opaque && scaleOf(element) === undefined) return element;
  return { ...element, converted_type: undefined, logical_type: undefined };
}

export const PARSERS: Partial<ParquetParsers> = {
  timestampFromMicroseconds: (ticks) => moment(ticks, DIGITS.MICROS),
  timestampFromNanoseconds: (ticks) => moment(ticks, DIGITS.NANOS),
  // Left as text, so that its numbers keep their digits and no cell can fail to parse.
  jsonFromBytes: (bytes) => bytes && Buffer.from(bytes).toString(),
};

/** Unless `spelt`, a number need not keep its text. Its value is the same either way. */
export function converterOf({ element, children }: SchemaTree, spelt: boolean): Convert {
  const convert = children.length > 0 ? groupConverter(element, children) : leafConverter(element, spelt);
  if (convert === same) return same;
  const orNull: Convert = (cell) => (cell === null || cell === undefined ? cell : convert(cell));
  return element.repetition_type === 'REPEATED' ? each(orNull) : orNull;
}

function each(convert: Convert): Convert {
  return (cell) => (Array.isArray(cell) ? cell.map(convert) : convert(cell));
}

function groupConverter({ converted_type, logical_type }: SchemaElement, children: SchemaTree[]): Convert {
  const type = converted_type ?? logical_type?.type;
  const inner = children[0].children;
  if (type === 'VARIANT') return same;
  if (type === 'LIST') return each(converterOf(inner.length === 1 ? inner[0] : children[0], true));
  const fields = new Map(children.map((child) => [child.element.name, converterOf(child, true)]));
  const values = type === 'MAP' && inner.length === 2 ? converterOf(inner[1], true) : undefined;
  return (cell) => {
    if (!isNested(cell)) return cell;
    // A nested cell is an object.
    const entries = Object.entries(cell as object);
    return Object.fromEntries(
      entries.map(([key, value]) => [key, (values ?? fields.get(key) ?? same)(value)]),
    );
  };
}

function leafConverter(element: SchemaElement, spelt: boolean): Convert {
  const { type, converted_type, logical_type } = element;
  const scale = scaleOf(element);
  if (scale !== undefined) return (cell) => decimal(wholeOf(cell), scale, spelt);
  if (logical_type?.type === 'TIME') return (cell) => clockText(wholeOf(cell), DIGITS[logical_type.unit]);
  if (converted_type === 'TIME_MILLIS') return (cell) => clockText(wholeOf(cell), DIGITS.MILLIS);
  if (converted_type === 'TIME_MICROS') return (cell) => clockText(wholeOf(cell), DIGITS.MICROS);
  if (type === 'FLOAT' && spelt) return (cell) => single(Number(cell));
  return type === 'BYTE_ARRAY' ? textIfPrintable : same;
}

function scaleOf({ converted_type, logical_type, scale = 0 }: SchemaElement): number | undefined {
  return logical_type?.type === 'DECIMAL'
    ? logical_type.scale
    : converted_type === 'DECIMAL'
      ? scale
      : undefined;
}

/** Bytes are in two's complement, the highest first. */
function wholeOf(cell: Cell): bigint {
  if (!(cell instanceof Uint8Array)) return BigInt(cell as number | bigint);
  return BigInt.asIntN(8 * cell.length, BigInt(`0x0${Buffer.from(cell).toString('hex')}`));
}

function decimal(whole: bigint, scale: number, spelt: boolean): Cell {
  if (scale < 0 || scale > MAX_SCALE) throw new Error(`a decimal has ${scale} places`);
  // Both are exact, so the quotient is rounded as the text would be.
  if (!spelt && scale <= 15 && Number.isSafeInteger(Number(whole))) return Number(whole) / 10 ** scale;
  const digits = String(whole < 0n ? -whole : whole).padStart(scale + 1, '0');
  const text = `${whole < 0n ? '-' : ''}${scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits}`;
  return new Spelt(Number(text), text);
}

/** With the fewest digits that give the same 32 bits. */
function single(value: number): Cell {
  for (let digits = 6; digits <= 9 && Number.isFinite(value); digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return new Spelt(value, String(short));
  }
  return value;
}

function moment(ticks: bigint, digits: number): Cell {
  const perMillisecond = 10n ** BigInt(digits - 3);
  const rest = ((ticks % perMillisecond) + perMillisecond) % perMillisecond;
  const date = new Date(Number((ticks - rest) / perMillisecond));
  if (rest === 0n || Number.isNaN(date.getTime())) return date;
  const finer = String(rest)
    .padStart(digits - 3, '0')
    .replace(/000$/, '');
  return new Spelt(date, date.toISOString().replace('Z', `${finer}Z`));
}

/** Older writers do not mark their text as such. */
function textIfPrintable(cell: Cell): Cell {
  if (!(cell instanceof Uint8Array) || !isUtf8(cell)) return cell;
  const text = Buffer.from(cell).toString();
  return /[^\P{Cc}\t\r\n]/u.test(text) ? cell : text;
}

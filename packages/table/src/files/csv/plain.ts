// The fast path: rows of the header's width whose quotes, if any, simply enclose a cell on one line.
// Plain numbers are read straight from the bytes. Any other cell is handed on as text, and any other
// chunk is left to the general parser, against which this is tested.
import type { Batch } from '../../encode/batch.ts';
import { isBlankRow } from '../../cells/cell.ts';
import { longDecimal, shortDecimal } from './decimal.ts';
import type { BatchRequest } from '../format.ts';

// Constants of this module, so that the compiler folds them into the loops.
const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const PLUS = 43;
const COMMA = 44;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const LOWER_E = 101;
const LOWER_CASE_BIT = 32;
const TILDE = 126;
/** This many digits fit a 32-bit integer, which is faster to build than a double. */
const SHORT_DIGITS = 9;

const NO_MARK = -1;
const UNUSED = -1;
const NOT_PLAIN = -1;

export class PlainCsvScanner {
  readonly #delimiter: number;
  readonly #request: BatchRequest;
  /** For each of the header's columns, its place in the request. */
  readonly #slots: Int32Array;
  readonly #numeric: Uint8Array;
  // The chunk in hand: `#capacity` numbers for each slot, one slot after another.
  #numbers = new Float64Array(0);
  #capacity = 0;
  #texts: string[][] = [];

  constructor(delimiter: string, width: number, request: BatchRequest) {
    this.#delimiter = delimiter.charCodeAt(0);
    this.#request = request;
    this.#slots = new Int32Array(width).fill(UNUSED);
    this.#numeric = new Uint8Array(width);
    request.indices.forEach((index, slot) => {
      this.#slots[index] = slot;
      this.#numeric[index] = Number(request.numeric[slot]);
    });
  }

  /** `bytes` holds whole lines. Undefined if they are not all plain. */
  scan(bytes: Buffer, firstLine: number): { batch: Batch; nextLine: number } | undefined {
    const { indices, numeric } = this.#request;
    // Every cell takes a byte at least, for the delimiter or line end after it.
    const capacity = (this.#capacity = Math.floor(bytes.length / this.#slots.length) + 1);
    if (this.#numbers.length < capacity * indices.length)
      this.#numbers = new Float64Array(capacity * indices.length);
    this.#texts = indices.map(() => []);
    const mark = this.#markByte();
    const lines: number[] = [];
    let line = firstLine;
    for (let at = 0; at < bytes.length; line++) {
      if (bytes[at] !== LF && bytes[at] !== CR) {
        const start = at;
        at = this.#scanRow(bytes, at, lines.length, mark);
        if (at === NOT_PLAIN || this.#mayBeBlank(bytes, start, at)) return undefined;
        lines.push(line);
      }
      at += bytes[at] === CR && at + 1 < bytes.length && bytes[at + 1] === LF ? 2 : 1;
    }
    const columns = this.#texts.map((cells, slot) => ({
      cells,
      numbers: numeric[slot]
        ? this.#numbers.subarray(slot * capacity, slot * capacity + lines.length)
        : undefined,
    }));
    return { batch: { length: lines.length, lines, columns }, nextLine: line };
  }

  #markByte(): number {
    const mark = this.#request.mark();
    const byte = mark === 'point' ? POINT : mark === 'comma' ? COMMA : NO_MARK;
    return byte === this.#delimiter ? NO_MARK : byte;
  }

  #mayBeBlank(bytes: Buffer, start: number, end: number): boolean {
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      if (byte > SPACE && byte <= TILDE && byte !== QUOTE && byte !== this.#delimiter) return false;
    }
    return isBlankRow(
      bytes.toString('utf8', start, end).replaceAll('"', '').split(String.fromCharCode(this.#delimiter)),
    );
  }

  /** Returns the position of the row's line end. */
  #scanRow(bytes: Buffer, start: number, row: number, mark: number): number {
    const delimiter = this.#delimiter;
    const slots = this.#slots;
    const numbers = this.#numbers;
    let at = start;
    for (let column = 0; ; column++) {
      const slot = slots[column];
      let end = NOT_PLAIN;
      if (this.#numeric[column] === 1) {
        const place = slot * this.#capacity + row;
        end = scanNumber(bytes, at, mark, delimiter, numbers, place);
        if (end === NOT_PLAIN) numbers[place] = NaN;
      }
      if (end === NOT_PLAIN) end = this.#scanText(bytes, at, slot, row);
      if (end === NOT_PLAIN) return NOT_PLAIN;
      if (column === slots.length - 1) {
        while (bytes[end] === delimiter) end++;
        return bytes[end] === LF || bytes[end] === CR ? end : NOT_PLAIN;
      }
      if (bytes[end] !== delimiter) return NOT_PLAIN;
      at = end + 1;
    }
  }

  /** Returns the position after the cell. */
  #scanText(bytes: Buffer, start: number, slot: number, row: number): number {
    const quoted = bytes[start] === QUOTE;
    const stop = quoted ? QUOTE : this.#delimiter;
    const first = quoted ? start + 1 : start;
    let end = first;
    for (let byte = bytes[end]; byte !== stop && byte !== QUOTE && byte !== LF && byte !== CR;)
      byte = bytes[++end];
    if (quoted !== (bytes[end] === QUOTE)) return NOT_PLAIN;
    if (slot !== UNUSED) this.#texts[slot][row] = bytes.toString('utf8', first, end);
    return quoted ? end + 1 : end;
  }
}

/** Stores a cell like `-12.5e3` in `numbers[place]`, and returns the position after it. */
function scanNumber(
  bytes: Buffer,
  start: number,
  mark: number,
  delimiter: number,
  numbers: Float64Array,
  place: number,
): number {
  let at = start;
  let byte = bytes[at];
  if ((byte === SPACE || byte === TAB) && byte !== delimiter) byte = bytes[++at];
  const negative = byte === MINUS;
  if (negative) byte = bytes[++at];

  const first = at;
  let digits = 0;
  for (; byte >= ZERO && byte <= ZERO + 9; byte = bytes[++at])
    digits = (Math.imul(digits, 10) + byte - ZERO) | 0;
  let count = at - first;
  let exponent = 0;
  if (byte === mark) {
    const fraction = at + 1;
    for (byte = bytes[++at]; byte >= ZERO && byte <= ZERO + 9; byte = bytes[++at])
      digits = (Math.imul(digits, 10) + byte - ZERO) | 0;
    exponent = fraction - at;
    count -= exponent;
  }
  if (count === 0) return NOT_PLAIN;
  const last = at;

  if ((byte | LOWER_CASE_BIT) === LOWER_E) {
    const sign = bytes[++at];
    if (sign === MINUS || sign === PLUS) at++;
    const powerStart = at;
    let power = 0;
    for (byte = bytes[at]; byte >= ZERO && byte <= ZERO + 9; byte = bytes[++at])
      power = power * 10 + (byte - ZERO);
    if (at === powerStart || at > powerStart + 3) return NOT_PLAIN;
    exponent += sign === MINUS ? -power : power;
  }
  if (byte !== delimiter && byte !== LF && byte !== CR) return NOT_PLAIN;

  const value =
    count <= SHORT_DIGITS ? shortDecimal(digits, exponent) : manyDigits(bytes, first, last, exponent);
  numbers[place] = negative ? -value : value;
  return Number.isNaN(value) ? NOT_PLAIN : at;
}

/** The digits from `first` to before `last`, which may have a decimal mark among them, times 10^exponent. */
function manyDigits(bytes: Buffer, first: number, last: number, exponent: number): number {
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  for (let at = first; at < last; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0) continue;
    // Up to 15 digits are a whole number that a double holds exactly.
    if (head < 1e14) head = head * 10 + digit;
    else {
      tail = tail * 10 + digit;
      tailDigits++;
    }
  }
  return tailDigits === 0 ? shortDecimal(head, exponent) : longDecimal(head, tail, tailDigits, exponent);
}

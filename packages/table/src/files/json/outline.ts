// Walks the outline of a JSON document without building it, so that only one record at a time takes room.
import { InputError } from '@blindmeans/errors/index';
import { MAX_ROW_BYTES, countLines } from '../text.ts';
import { parseRecord } from './parse.ts';

const [QUOTE, COMMA, COLON, BACKSLASH] = [34, 44, 58, 92];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [91, 93, 123, 125];

/** Where a value lies in a document. */
export class JsonNode {
  readonly #origin: string;
  readonly #bytes: Buffer;
  readonly #start: number;
  /** Past the end of the bytes if the value is not closed. */
  readonly end: number;
  /** Its name in the object that holds it. */
  readonly key: string;

  constructor(origin: string, bytes: Buffer, from = 0, key = '') {
    this.#origin = origin;
    this.#bytes = bytes;
    this.#start = afterSpace(bytes, from);
    this.end = valueEnd(bytes, this.#start);
    this.key = key;
  }

  get kind(): 'list' | 'object' | 'scalar' {
    const byte = this.#bytes[this.#start];
    return byte === OPEN_LIST ? 'list' : byte === OPEN_OBJECT ? 'object' : 'scalar';
  }

  get size(): number {
    return this.end - this.#start;
  }

  /** Whether something other than white space follows it. */
  get isFollowed(): boolean {
    return afterSpace(this.#bytes, this.end) < this.#bytes.length;
  }

  get first(): JsonNode | undefined {
    return this.children().next().value ?? undefined;
  }

  *children(): Generator<JsonNode, undefined> {
    const bytes = this.#bytes;
    const { kind } = this;
    if (kind === 'scalar') return;
    const close = kind === 'list' ? CLOSE_LIST : CLOSE_OBJECT;
    let at = afterSpace(bytes, this.#start + 1);
    if (bytes[at] === close) return;
    for (;;) {
      let key: unknown = '';
      if (kind === 'object') {
        const name = new JsonNode(this.#origin, bytes, at);
        key = name.value(false);
        at = afterSpace(bytes, name.end);
        if (bytes[at++] !== COLON) throw this.malformed(at);
      }
      if (typeof key !== 'string') throw this.malformed(at);
      const child = new JsonNode(this.#origin, bytes, at, key);
      at = afterSpace(bytes, child.end);
      if (bytes[at] !== COMMA && bytes[at] !== close) throw this.malformed(at);
      yield child;
      if (bytes[at++] === close) return;
    }
  }

  value(spelt: boolean): unknown {
    const fits = this.size <= MAX_ROW_BYTES;
    const value = fits ? parseRecord(this.#bytes.toString('utf8', this.#start, this.end), spelt) : undefined;
    if (value === undefined) throw this.malformed(this.#start);
    return value;
  }

  malformed(at = this.end): InputError {
    const line = Math.max(1, countLines(this.#bytes.subarray(0, at + 1)));
    return new InputError(
      `${this.#origin}, line ${line}: the JSON is malformed or cut short, or a record is over the limit of 16 MB or a million values.`,
    );
  }
}

function afterSpace(bytes: Buffer, start: number): number {
  let at = start;
  while (at < bytes.length && bytes[at] <= 32) at++;
  return at;
}

/** Only brackets and quotes are followed. Whatever is used is then checked by the real parser. */
function valueEnd(bytes: Buffer, start: number): number {
  let depth = 0;
  for (let at = start; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
      if (depth === 0) return at + 1;
    } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) depth++;
    else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
      if (depth <= 1) return at + depth;
      depth--;
    } else if (depth === 0 && (byte === COMMA || byte <= 32)) return at;
  }
  return bytes.length + Math.sign(depth);
}

// One of a workbook's XML parts as a stream of tags and text. No entity is ever fetched or expanded.
// oxlint-disable-next-line typescript/triple-slash-reference -- an ambient module cannot be imported
/// <reference path="./saxen.d.ts" />
import { BlindmeansError, InputError, messageOf } from '@blindmeans/errors/index';
import { Parser } from 'saxen';
import type { ZipEntry } from '../zip.ts';

const MAX_PART_BYTES = 4 * 2 ** 30;
/** Excel's own limit on a cell is 32,767 characters. */
export const MAX_TEXT_LENGTH = 2 ** 20;
const MAX_DEPTH = 100;

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Tags come without their namespace prefix. Attributes are as written: pass text among them to `unescaped`. */
export interface XmlHandler {
  open(tag: string, attributes: () => Attributes): void;
  close?(tag: string): void;
  text?(text: string): void;
}

/** Yields after each chunk, so that the caller can take what the handler has gathered, or stop. */
export async function* walkXml(origin: string, part: ZipEntry, handler: XmlHandler): AsyncGenerator<void> {
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  let [depth, sinceTag] = [0, 0];
  const parser = new Parser()
    .on('openTag', (name, attributes) => {
      sinceTag = 0;
      if (++depth > MAX_DEPTH) throw new Error('its tags are nested too deeply');
      handler.open(local(name), () => attributes() || {});
    })
    .on('closeTag', (name) => {
      depth--;
      handler.close?.(local(name));
    })
    .on('text', (text) => handler.text?.(unescaped(text)))
    .on('cdata', (text) => handler.text?.(text));
  try {
    if (part.size > MAX_PART_BYTES) throw new Error('it is over the limit of 4 GB once unpacked');
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    for await (const chunk of part.chunks()) {
      decoder ??= new TextDecoder(chunk[0] === 0xff ? 'utf-16le' : chunk[0] === 0xfe ? 'utf-16be' : 'utf-8');
      // A stored part may come in one piece.
      for (let start = 0; start < chunk.length; start += 2 ** 16) {
        const text = decoder.decode(chunk.subarray(start, start + 2 ** 16), { stream: true });
        if ((sinceTag += text.length) > 2 * MAX_TEXT_LENGTH)
          throw new Error('a cell is over the limit of 1 MB');
        parser.write(text);
        yield;
      }
    }
    parser.end();
    yield;
  } catch (error) {
    if (error instanceof BlindmeansError) throw error;
    const cause = messageOf(error).split('\n')[0].slice(0, 100);
    throw new InputError(`Cannot read ${origin} as an xlsx workbook: in ${part.name}, ${cause}.`, {
      cause: error,
    });
  }
}

export async function readXml(origin: string, part: ZipEntry, handler: XmlHandler): Promise<void> {
  for await (const _ of walkXml(origin, part, handler));
}

const ENTITIES: Attributes = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** The parser's own way cuts a character past U+FFFF in half. */
export function unescaped(text: string): string {
  if (!text.includes('&')) return text;
  return text.replace(
    /&(?:(amp|lt|gt|quot|apos)|#(\d{1,7}|x[\da-fA-F]{1,6}));/g,
    (all, name?: string, code?: string) => {
      if (name) return ENTITIES[name] ?? all;
      const point = Number(`0${code}`);
      return point <= 0x10ffff ? String.fromCodePoint(point) : all;
    },
  );
}

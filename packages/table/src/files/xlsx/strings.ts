// The text of a workbook's cells, which is mostly kept in one list that the sheets point into.
import type { ZipEntry } from '../zip.ts';
import { MAX_TEXT_LENGTH, readXml } from './xml.ts';

const MAX_STRINGS = 2 ** 24;
const MAX_STRING_BYTES = 2 ** 29;
const PAGE_BYTES = 2 ** 22;

/** Joins the runs of a formatted string, and leaves out its guide to pronunciation. */
export class RichText {
  #text = '';
  #inText = false;
  #inGuide = false;

  open(tag: string): void {
    if (tag === 'rPh') this.#inGuide = true;
    else if (tag === 't' || tag === 'v') this.#inText = !this.#inGuide;
  }

  close(tag: string): void {
    if (tag === 'rPh') this.#inGuide = false;
    this.#inText = false;
  }

  add(text: string): void {
    if (this.#inText && (this.#text += text).length > MAX_TEXT_LENGTH)
      throw new Error('a cell is over the limit of 1 MB');
  }

  take(): string {
    const text = this.#text;
    this.#text = '';
    // XML cannot hold control characters, so Excel writes them as _x000D_.
    if (!text.includes('_x')) return text;
    return text.replace(/_x([\da-fA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  }
}

/** Held as UTF-8 outside the heap, where a million ids take a quarter of the room. */
export class SharedStrings {
  readonly #pages: Buffer[] = [];
  /** Where each string ends, counting every page as full. None lies across two pages. */
  #ends = new Uint32Array(1024);
  #count = 0;

  static async read(origin: string, part: ZipEntry | undefined): Promise<SharedStrings> {
    const [strings, rich] = [new SharedStrings(), new RichText()];
    if (!part) return strings;
    await readXml(origin, part, {
      open: (tag) => rich.open(tag),
      text: (text) => rich.add(text),
      close: (tag) => (tag === 'si' ? strings.#add(rich.take()) : rich.close(tag)),
    });
    return strings;
  }

  at(index: number): string {
    if (!(Number.isInteger(index) && index >= 0 && index < this.#count))
      throw new Error('a cell points to text that is not there');
    const [previous, end] = [this.#ends[index - 1] ?? 0, this.#ends[index]];
    if (end === previous) return '';
    const page = Math.floor((end - 1) / PAGE_BYTES);
    return this.#pages[page].toString(
      'utf8',
      Math.max(0, previous - page * PAGE_BYTES),
      end - page * PAGE_BYTES,
    );
  }

  #add(text: string): void {
    const size = Buffer.byteLength(text);
    let start = this.#ends[this.#count - 1] ?? 0;
    if (start + size > this.#pages.length * PAGE_BYTES) {
      start = this.#pages.length * PAGE_BYTES;
      this.#pages.push(Buffer.allocUnsafe(PAGE_BYTES));
    }
    if (this.#count === MAX_STRINGS || start + size > MAX_STRING_BYTES)
      throw new Error('the text is over the limit of 16 million strings or 512 MB. Save the sheet as CSV');
    if (this.#count === this.#ends.length) {
      const longer = new Uint32Array(2 * this.#count);
      longer.set(this.#ends);
      this.#ends = longer;
    }
    if (size > 0) this.#pages[this.#pages.length - 1].write(text, start % PAGE_BYTES);
    this.#ends[this.#count++] = start + size;
  }
}

// Numbers different texts from 0, in the order in which they first come.
//
// A hash only says where to look: two texts share a number only if every character agrees. A Map would do the same,
// but it holds at most 2^24 keys and takes several times the room.
import { InputError } from '@blindmeans/errors/index';
import { systemRandom } from '@blindmeans/numerics/random';
import { withRoom } from './growing.ts';

export const NOT_FOUND = -1;

const MAX_TEXTS = 2 ** 29;
const MAX_CHARACTERS = 2 ** 31 - 1;

/** How many look-ups are prepared at once. */
const STRIDE = 256;

type Hash = (text: string) => number;

export class TextIndex {
  size = 0;
  readonly #hashOf: Hash;
  /** Open addressing. Each slot is a hash, and then a text's number plus 1, or 0 if the slot is free. */
  #slots = new Int32Array(2 * 1024);
  /** Text n is `#units` from `#starts[n]` up to `#starts[n + 1]`. */
  #starts = new Uint32Array(1024);
  #units = new Uint16Array(4096);

  /** Only tests pass a hash, to make texts collide. */
  constructor(hashOf: Hash = keyedHash(systemRandom().word())) {
    this.#hashOf = hashOf;
  }

  find(text: string): number {
    return this.#slots[this.#slotOf(text, this.#hashOf(text)) + 1] - 1;
  }

  /** The text's number, which is the next one if the text is new. */
  add(text: string, hash = this.#hashOf(text)): number {
    const slot = this.#slotOf(text, hash);
    if (this.#slots[slot + 1] > 0) return this.#slots[slot + 1] - 1;
    this.#store(text);
    this.#slots[slot] = hash;
    this.#slots[slot + 1] = ++this.size;
    if (4 * this.size > this.#slots.length) this.#spread();
    return this.size - 1;
  }

  /** As `add` for each in turn, but faster for many. An undefined text gets NOT_FOUND. */
  addAll(texts: readonly (string | undefined)[]): Int32Array {
    const [numbers, hashes, touched] = [texts.length, STRIDE, STRIDE].map((length) => new Int32Array(length));
    for (let first = 0; first < texts.length; first += STRIDE) {
      const count = Math.min(STRIDE, texts.length - first);
      for (let i = 0; i < count; i++) hashes[i] = this.#hashOf(texts[first + i] ?? '');
      this.#prefetch(hashes, touched);
      for (let i = 0; i < count; i++) {
        const text = texts[first + i];
        numbers[first + i] = text === undefined ? NOT_FOUND : this.add(text, hashes[i]);
      }
    }
    return numbers;
  }

  text(number: number): string {
    let text = '';
    for (let at = this.#starts[number]; at < this.#starts[number + 1]; at++)
      text += String.fromCharCode(this.#units[at]);
    return text;
  }

  /** Orders two numbers by their texts. The numbers' own order depends on what else was added. */
  readonly compare = (a: number, b: number): number => {
    const [starts, units] = [this.#starts, this.#units];
    let [i, j] = [starts[a], starts[b]];
    for (; i < starts[a + 1] && j < starts[b + 1]; i++, j++)
      if (units[i] !== units[j]) return units[i] - units[j];
    return starts[a + 1] - i - (starts[b + 1] - j);
  };

  /**
   * Only reads. A look-up waits for memory three times, each after the last; in these loops the waits of many
   * look-ups overlap.
   */
  #prefetch(hashes: Int32Array, touched: Int32Array): void {
    const [slots, starts, units] = [this.#slots, this.#starts, this.#units];
    const mask = slots.length - 2;
    for (let i = 0; i < STRIDE; i++) touched[i] = slots[((hashes[i] << 1) & mask) + 1];
    for (let i = 0; i < STRIDE; i++) touched[i] = starts[Math.max(0, touched[i] - 1)];
    for (let i = 0; i < STRIDE; i++) touched[i] = units[Math.min(touched[i], units.length - 1)];
  }

  /** The slot that has the text, or else the free one where it belongs. */
  #slotOf(text: string, hash: number): number {
    const slots = this.#slots;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    while (slots[slot + 1] > 0 && !(slots[slot] === hash && this.#spells(slots[slot + 1] - 1, text)))
      slot = (slot + 2) & mask;
    return slot;
  }

  #spells(number: number, text: string): boolean {
    const start = this.#starts[number];
    if (this.#starts[number + 1] - start !== text.length) return false;
    for (let i = 0; i < text.length; i++) if (this.#units[start + i] !== text.charCodeAt(i)) return false;
    return true;
  }

  #store(text: string): void {
    const start = this.#starts[this.size];
    // Refused, since leaving out or merging the rest would let some people decide about others.
    if (this.size === MAX_TEXTS || start + text.length > MAX_CHARACTERS) {
      throw new InputError(
        `A column has over ${MAX_TEXTS} different texts, or over ${MAX_CHARACTERS} characters in them, which is the limit. Fold the rows in a database.`,
      );
    }
    this.#units = withRoom(this.#units, start + text.length);
    for (let i = 0; i < text.length; i++) this.#units[start + i] = text.charCodeAt(i);
    this.#starts = withRoom(this.#starts, this.size + 2);
    this.#starts[this.size + 1] = start + text.length;
  }

  #spread(): void {
    const old = this.#slots;
    const slots = (this.#slots = new Int32Array(2 * old.length));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] > 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}

/** The key keeps ids that someone chose from crowding into one place, which would only be slow. */
function keyedHash(key: number): Hash {
  return (text) => {
    let hash = key | 0;
    for (let i = 0; i < text.length; i++) {
      hash = Math.imul(hash ^ text.charCodeAt(i), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash;
  };
}

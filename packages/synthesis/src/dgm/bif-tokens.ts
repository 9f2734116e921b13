// The words of a BIF file. A name is bare, or in double quotes with JSON's escapes.
import { InputError } from '@blindmeans/errors/index';

const PUNCTUATION = /^[{}()[\],;|]$/;
const TOKEN =
  /\s+|\/\/.*|\/\*[^]*?\*\/|("(?:[^"\\\n]|\\.){0,10000}"|[{}()[\],;|]|(?:[^\s{}()[\],;|"/]|\/(?![/*])){1,10001})/y;
const MAX_NAME_LENGTH = 10_000;
/** Each takes about sixty bytes. */
const MAX_TOKENS = 2 ** 22;
const BARE = /^[\p{L}\p{N}_.+<>=-]+(?:\/[\p{L}\p{N}_.+<>=-]+)*$/u;

/** A name as it is written, so that it reads back as itself whatever it holds. */
export function written(name: string): string {
  return BARE.test(name) ? name : JSON.stringify(name);
}

export class Tokens {
  readonly #tokens: { text: string; line: number }[] = [];
  #next = 0;

  constructor(text: string) {
    for (let at = 0, line = 1; at < text.length;) {
      TOKEN.lastIndex = at;
      const match = TOKEN.exec(text);
      if (!match) throw new InputError(`The network, line ${line}: a quote or a comment is never closed.`);
      if (match[1]?.length > MAX_NAME_LENGTH || this.#tokens.length === MAX_TOKENS)
        throw new InputError(
          `The network, line ${line}: it is over the limit of 4 million words or 10,000 characters a word.`,
        );
      if (match[1]) this.#tokens.push({ text: match[1], line });
      line += match[0].split('\n').length - 1;
      at += match[0].length;
    }
  }

  get done(): boolean {
    return this.#next >= this.#tokens.length;
  }

  /** Throws, naming the line of the last word read. */
  fail(problem: string): never {
    throw new InputError(`The network, line ${this.#tokens[Math.max(0, this.#next - 1)].line}: ${problem}.`);
  }

  /** Passes `text` if it comes next. */
  skip(text: string): boolean {
    if (this.#tokens.at(this.#next)?.text !== text) return false;
    this.#next++;
    return true;
  }

  expect(text: string): void {
    const found = this.take();
    if (found !== text) this.fail(`expected "${text}" but found "${found}"`);
  }

  take(): string {
    if (this.done) this.fail('the file ends in the middle of a block');
    return this.#tokens[this.#next++].text;
  }

  name(): string {
    const text = this.take();
    if (PUNCTUATION.test(text)) this.fail(`expected a name or a number but found "${text}"`);
    if (!text.startsWith('"')) return text;
    try {
      return String(JSON.parse(text));
    } catch {
      return this.fail(`${text} has an escape that JSON does not have`);
    }
  }

  /** Names up to and past `end`, with or without commas. */
  names(end: string): string[] {
    const names: string[] = [];
    while (!this.skip(end)) if (!this.skip(',')) names.push(this.name());
    return names;
  }

  skipPast(end: string): void {
    while (this.take() !== end);
  }
}

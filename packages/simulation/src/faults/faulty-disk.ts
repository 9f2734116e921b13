// A holder's disk, which outlives its processes. It can fill up, fail a write, and lose what was not synced.
import type { Disk } from '@blindmeans/client/ledger/disk';
import type { Random } from '@blindmeans/numerics/random';
import type { Clock } from '@blindmeans/protocol/platform';

interface File {
  /** What a read gives. */
  bytes: Buffer;
  /** How many of them would survive a power cut. */
  synced: number;
}

export interface DiskUser {
  /** A step that takes a moment, and never ends if the process dies. */
  step(): Promise<void>;
  /** The same, but no fault falls due. */
  moment(): Promise<void>;
}

export class DiskError extends Error {
  override name = 'DiskError';
}

export class FaultyDisk {
  /** It has been full, or failed a write, at some time. */
  hasFaulted = false;
  failedWrites = 0;
  readonly #clock: Clock;
  readonly #random: Random;
  readonly #files = new Map<string, File>();
  #full = { from: 0, until: 0 };
  #errorsDue = 0;

  constructor(clock: Clock, random: Random, files: Readonly<Record<string, string>>) {
    this.#clock = clock;
    this.#random = random;
    for (const [name, text] of Object.entries(files)) {
      this.#files.set(name, { bytes: Buffer.from(text), synced: Buffer.byteLength(text) });
    }
  }

  /** Whether there has been no room at any moment from this time on. */
  isFullSince(time: number): boolean {
    return this.#full.from < time && this.#clock.time() < this.#full.until;
  }

  /** What a power cut would be sure to leave. */
  durable(name: string): Buffer {
    const { bytes, synced } = this.#file(name);
    return bytes.subarray(0, synced);
  }

  fill(ms: number): void {
    const now = this.#clock.time();
    this.hasFaulted = true;
    this.#full = { from: this.#isFull ? this.#full.from : now, until: Math.max(this.#full.until, now + ms) };
  }

  /** The next write to a file's end fails, before, during or after it. */
  failNextWrite(): void {
    this.hasFaulted = true;
    this.#errorsDue++;
  }

  mend(): void {
    this.#errorsDue = 0;
    this.#full.until = 0;
  }

  /** Of what was not synced, a part stays. The rest is lost, or turns to zeros. */
  cutPower(): void {
    for (const file of this.#files.values()) {
      const kept = file.synced + this.#random.below(file.bytes.length - file.synced + 1);
      file.bytes = this.#random.below(2)
        ? file.bytes.subarray(0, kept)
        : Buffer.from(file.bytes).fill(0, kept);
      file.synced = file.bytes.length;
    }
  }

  checkRoom(): void {
    if (this.#isFull) throw new DiskError('No space left on device.');
  }

  /** The disk as one process uses it. */
  mount(user: DiskUser): Disk {
    return {
      pathOf: (name) => name,
      read: async (name) => this.#file(name).bytes,
      size: async (name) => this.#file(name).bytes.length,
      append: (name, text) => this.#append(this.#file(name), Buffer.from(text), user),
      truncate: async (name, length) => {
        await user.moment();
        const file = this.#file(name);
        Object.assign(file, { bytes: file.bytes.subarray(0, length), synced: Math.min(file.synced, length) });
      },
      replace: async (name, contents, durable) => {
        await user.moment();
        this.checkRoom();
        const bytes = Buffer.from(contents);
        this.#files.set(name, { bytes, synced: durable ? bytes.length : 0 });
      },
      checkRoom: async () => {
        await user.moment();
        this.checkRoom();
      },
    };
  }

  get #isFull(): boolean {
    return this.#clock.time() < this.#full.until;
  }

  async #append(file: File, bytes: Buffer, user: DiskUser): Promise<void> {
    if (bytes.length > 0) {
      await user.step();
      const fails = this.#isFull || this.#errorsDue > 0;
      const { length } = bytes;
      const taken = fails
        ? [0, this.#random.below(length), length - 1, length][this.#random.below(4)]
        : length;
      file.bytes = Buffer.concat([file.bytes, bytes.subarray(0, taken)]);
      await user.step();
      if (fails) {
        this.#errorsDue = Math.max(0, this.#errorsDue - 1);
        this.failedWrites++;
        throw new DiskError('The write failed.');
      }
    }
    file.synced = file.bytes.length;
  }

  #file(name: string): File {
    const file = this.#files.get(name) ?? { bytes: Buffer.alloc(0), synced: 0 };
    this.#files.set(name, file);
    return file;
  }
}

// A fixed beat on which an agent starts its work and lets its replies go. While the work of a beat fits in it,
// the time of a reply says nothing about the rows. When it does not, it says only how many beats the work took.
import type { Cancel, Clock } from '@blindmeans/protocol/platform';

/** A timer that is later than this share of a beat was held up by work, whose end it must not show. */
const TOLERANCE = 0.05;
const LEAST_TOLERANCE_MS = 2;

export class Ticker {
  readonly #clock: Clock;
  readonly #periodMs: number;
  #actions: (() => void)[] = [];
  #cancel?: Cancel;
  #stopped = false;

  constructor(clock: Clock, periodMs: number) {
    this.#clock = clock;
    this.#periodMs = periodMs;
  }

  get waiting(): number {
    return this.#actions.length;
  }

  onNext(action: () => void): void {
    if (this.#stopped) return action();
    this.#actions.push(action);
    if (!this.#cancel) this.#aimAt(this.#nextBeat());
  }

  /** Lets go of all that waits, and holds nothing from now on. */
  stop(): void {
    this.#stopped = true;
    this.#cancel?.();
    this.#release();
  }

  #nextBeat(): number {
    return (Math.floor(this.#clock.time() / this.#periodMs) + 1) * this.#periodMs;
  }

  #aimAt(beat: number): void {
    this.#cancel = this.#clock.after(Math.max(1, Math.ceil(beat - this.#clock.time())), () => {
      const late = this.#clock.time() - beat;
      if (late < 0) this.#aimAt(beat);
      else if (late > Math.max(LEAST_TOLERANCE_MS, TOLERANCE * this.#periodMs)) this.#aimAt(this.#nextBeat());
      else this.#release();
    });
  }

  #release(): void {
    const actions = this.#actions;
    [this.#actions, this.#cancel] = [[], undefined];
    for (const action of actions) action();
  }
}

import type { Cancel, Clock } from '@blindmeans/protocol/platform';

interface Timer {
  readonly at: number;
  readonly action: () => void;
}

/** Time that passes only when asked to, and as fast as the work allows. Timers due together fire in the order set. */
export class FakeClock implements Clock {
  now = 0;
  /** Soonest first. */
  readonly #timers: Timer[] = [];
  readonly #defer: (resume: () => void) => void;

  /** `defer` must call back once no promise can settle any more. The default also waits for real I/O that is ready. */
  constructor(defer: (resume: () => void) => void = setImmediate) {
    this.#defer = defer;
  }

  get pending(): number {
    return this.#timers.length;
  }

  after(ms: number, action: () => void): Cancel {
    const timer = { at: this.now + ms, action };
    this.#timers.splice(this.#timers.findLastIndex(({ at }) => at <= timer.at) + 1, 0, timer);
    return () => {
      const place = this.#timers.indexOf(timer);
      if (place >= 0) this.#timers.splice(place, 1);
    };
  }

  time(): number {
    return this.now;
  }

  sleep(ms: number): Promise<void> {
    return new Promise((resume) => this.after(ms, resume));
  }

  /** Lets up to `ms` pass, stopping early once `done`. Returns whether it is. */
  async advance(ms: number, done: () => boolean = () => false): Promise<boolean> {
    const end = this.now + ms;
    // From inside a promise's callback, even the next tick comes after all the others.
    await Promise.resolve();
    for (;;) {
      // Every promise that can settle does so before the next timer fires.
      await new Promise<void>(this.#defer);
      if (done()) return true;
      if (!(this.#timers[0]?.at <= end)) break;
      const [timer] = this.#timers.splice(0, 1);
      this.now = timer.at;
      timer.action();
    }
    this.now = end;
    return false;
  }
}

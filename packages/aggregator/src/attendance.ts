// Whom a run is waiting for, and for how long. Only time spent disconnected counts as absence:
// a holder who is connected may be working through a long query, or asking a person for approval.
// That time is limited only where the analyst has set a patience.
import { MAX_BREAKS_PER_STEP } from '@blindmeans/protocol/limits';
import type { Cancel, Clock } from '@blindmeans/protocol/platform';

/** Most steps are over sooner than this, and need no report. */
const REPORT_MS = 500;

export interface Watcher {
  isOnline(holder: number): boolean;
  /** The holder has been away for the whole wait, keeps losing its connection, or has used up the patience. */
  giveUp(holder: number, why: 'away' | 'breaking' | 'slow'): void;
  report(awaited: number[]): void;
}

export interface Limits {
  readonly waitMs: number;
  readonly patienceMs?: number;
}

export class Attendance {
  readonly #clock: Clock;
  readonly #limits: Limits;
  readonly #watcher: Watcher;
  readonly #awaited = new Set<number>();
  /** For each awaited holder, the end of its wait if it is away, or else of the patience. */
  readonly #deadlines = new Map<number, Cancel>();
  readonly #breaks = new Map<number, number>();
  #cancelReport?: Cancel;

  constructor(clock: Clock, limits: Limits, watcher: Watcher) {
    this.#clock = clock;
    this.#limits = limits;
    this.#watcher = watcher;
  }

  get awaited(): number[] {
    return [...this.#awaited].sort((a, b) => a - b);
  }

  get complete(): boolean {
    return this.#awaited.size === 0;
  }

  awaits(holder: number): boolean {
    return this.#awaited.has(holder);
  }

  /** A holder who is already awaited keeps its deadline. */
  expect(holders: Iterable<number>): void {
    for (const holder of holders) {
      if (this.awaits(holder)) continue;
      this.#awaited.add(holder);
      if (this.#watcher.isOnline(holder)) this.connected(holder);
      else this.#setDeadline(holder, this.#limits.waitMs, 'away');
    }
    this.reportSoon();
  }

  settle(holder: number): void {
    this.#awaited.delete(holder);
    this.#cancelDeadline(holder);
    if (this.complete) this.clear();
    else this.reportSoon();
  }

  connected(holder: number): void {
    const { patienceMs } = this.#limits;
    if (this.awaits(holder) && patienceMs !== undefined) this.#setDeadline(holder, patienceMs, 'slow');
    else this.#cancelDeadline(holder);
  }

  disconnected(holder: number): void {
    if (!this.awaits(holder)) return;
    const breaks = (this.#breaks.get(holder) ?? 0) + 1;
    this.#breaks.set(holder, breaks);
    if (breaks < MAX_BREAKS_PER_STEP) this.#setDeadline(holder, this.#limits.waitMs, 'away');
    else this.#setDeadline(holder, 0, 'breaking');
  }

  reportSoon(): void {
    if (this.complete) return;
    this.#cancelReport ??= this.#clock.after(REPORT_MS, () => {
      this.#cancelReport = undefined;
      this.#watcher.report(this.awaited);
    });
  }

  clear(): void {
    for (const cancel of this.#deadlines.values()) cancel();
    this.#cancelReport?.();
    this.#cancelReport = undefined;
    this.#awaited.clear();
    this.#deadlines.clear();
    this.#breaks.clear();
  }

  #setDeadline(holder: number, ms: number, why: Parameters<Watcher['giveUp']>[1]): void {
    this.#cancelDeadline(holder);
    this.#deadlines.set(
      holder,
      this.#clock.after(ms, () => this.#watcher.giveUp(holder, why)),
    );
  }

  #cancelDeadline(holder: number): void {
    this.#deadlines.get(holder)?.();
    this.#deadlines.delete(holder);
  }
}

// The runs that wait for a decision on the holder's page.
import { randomUUID } from 'node:crypto';
import type { ProposedRun } from '@blindmeans/client/agent/policy';

export interface WaitingRun {
  /** Names this one asking, so that a late click cannot fall on another. */
  readonly id: string;
  readonly run: ProposedRun;
  readonly since: Date;
}

export class WaitingRuns {
  readonly #waiting = new Map<string, WaitingRun & { readonly answer: (approved: boolean) => void }>();

  /** Oldest first. */
  get all(): WaitingRun[] {
    return [...this.#waiting.values()];
  }

  /** For an agent's `approve`. */
  ask(run: ProposedRun, signal: AbortSignal): Promise<boolean> {
    return new Promise((answer) => {
      const id = randomUUID();
      this.#waiting.set(id, { id, run, since: new Date(), answer });
      signal.addEventListener('abort', () => this.decide(id, false));
    });
  }

  /** False if that run is no longer waiting. */
  decide(id: string, approved: boolean): boolean {
    this.#waiting.get(id)?.answer(approved);
    return this.#waiting.delete(id);
  }
}

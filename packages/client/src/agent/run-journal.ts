// What an agent writes down about one run, in its log and in its history.
import { messageOf } from '@blindmeans/errors/index';
import type { LogFields, Logger } from '@blindmeans/protocol/logger';
import type { HistoryEvent } from '../ledger/history.ts';
import type { ProposedRun } from './policy.ts';
import { isPrivateFailure, reasonForAnalyst, reasonForHolder } from './private-failure.ts';

export interface Recorders {
  readonly log: Logger;
  readonly record?: (event: HistoryEvent) => Promise<void>;
}

export class RunJournal {
  /** Set once the terms are known to be a listed analyst's. Until then nothing goes in the history. */
  proposal?: ProposedRun;
  /** Set once the run has begun. */
  id?: string;
  readonly #recorders: Recorders;
  readonly #run: string;
  #approved?: string;

  constructor(recorders: Recorders, run: string) {
    this.#recorders = recorders;
    this.#run = run;
  }

  approved(): void {
    this.#approved = new Date().toISOString();
    this.#recorders.log.info(this.#fields('run-approved'), 'The run was approved.');
    this.#keepTerms('approved');
  }

  /** Resolves once what the ledger's line has no field for is kept, or has failed to be. */
  async charging(id: string): Promise<void> {
    const [{ purpose, where }, approved] = [{ ...this.proposal }, this.#approved];
    if (!purpose && !where && !approved) return;
    await this.#keep({ time: new Date().toISOString(), event: 'charged', id, purpose, where, approved });
  }

  charged({ mechanism, analyst, epsilon, delta, unit }: ProposedRun): void {
    this.#recorders.log.info(
      this.#fields('run-charged'),
      `Serving ${mechanism} for ${analyst}, at epsilon ${epsilon} and delta ${delta}${unit ? ` for each ${unit}` : ''}.`,
    );
  }

  saved(path: string): void {
    this.#recorders.log.info({ ...this.#fields('result-saved'), path }, `Saved the result as ${path}.`);
  }

  released(why: string, wasCharged: boolean): void {
    const cost = wasCharged ? 'Its charge stands.' : 'It cost nothing.';
    this.#recorders.log.info(this.#fields('run-released'), `Let go of a run: ${why}. ${cost}`);
    if (!wasCharged) this.#keepTerms('lapsed', `It cost nothing: ${why}.`);
  }

  /** A fault of this machine is not the holder's refusal. Its detail may quote a row, so it stays out of the history. */
  left(error: unknown): void {
    const reason = reasonForHolder(error);
    const [event, lead] = isPrivateFailure(error)
      ? (['failed', 'Could not serve a run'] as const)
      : (['refused', 'Refused a run'] as const);
    this.#recorders.log.warn({ ...this.#fields(`run-${event}`), reason }, `${lead}: ${reason}`);
    this.#keepTerms(event, reasonForAnalyst(error));
  }

  #keepTerms(event: 'approved' | 'refused' | 'failed' | 'lapsed', reason?: string): void {
    if (this.proposal) void this.#keep({ time: new Date().toISOString(), event, ...this.proposal, reason });
  }

  async #keep(event: HistoryEvent): Promise<void> {
    const { log, record } = this.#recorders;
    await record?.(event).catch((error: unknown) =>
      log.warn(this.#fields('history-failed'), `Could not add to the history: ${messageOf(error)}`),
    );
  }

  #fields(event: string): LogFields {
    const { analyst, mechanism, epsilon, delta, distance, unit, purpose } = this.proposal ?? {};
    return {
      event,
      run: this.#run,
      id: this.id,
      analyst,
      mechanism,
      epsilon,
      delta,
      distance,
      unit,
      purpose,
    };
  }
}

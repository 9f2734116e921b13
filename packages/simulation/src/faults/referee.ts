// The promises that must hold whatever goes wrong, checked against what the parties are seen to do.
import type { HeaderOf, Message } from '@blindmeans/protocol/messages';
import { bytesToHex } from '@noble/hashes/utils.js';

export class Referee {
  readonly violations: string[] = [];
  /** How often the paths that matter were taken, to show that schedules reach them. */
  readonly seen = { retriedRounds: 0, resentContributions: 0, repeatedAnswers: 0, failedWrites: 0 };
  readonly #masks = new Set<string>();
  readonly #contributions = new Map<string, string>();
  readonly #answers = new Map<string, string>();
  readonly #runsServed = new Map<number, Set<string>>();
  readonly #invitedAt = new Map<string, number>();
  readonly #offers = new Set<string>();

  require(condition: boolean, violation: string): void {
    if (!condition) this.violations.push(violation);
  }

  masked(holder: number, key: Uint8Array): void {
    const use = `${holder} ${bytesToHex(key)}`;
    this.require(!this.#masks.has(use), `Holder ${holder} used a mask twice.`);
    this.#masks.add(use);
  }

  invited(run: string, time: number): void {
    if (!this.#invitedAt.has(run)) this.#invitedAt.set(run, time);
  }

  /** A holder that accepts a run which it cannot charge has the others pay for nothing. */
  offered(holder: number, run: string, isFullSince: (time: number) => boolean): void {
    if (this.#offers.has(`${holder} ${run}`)) return;
    this.#offers.add(`${holder} ${run}`);
    const invitedAt = this.#invitedAt.get(run) ?? Infinity;
    this.require(!isFullSince(invitedAt), `Holder ${holder} accepted a run although its disk was full.`);
  }

  /** `charges` is how many runs its ledger has on disk at this moment, and `affordable` how many it may have. */
  contributed(
    holder: number,
    { run, round, attempt, body }: Message<HeaderOf<'contribution'>>,
    ledger: { readonly charges: number; readonly affordable: number },
  ): void {
    const repeat = this.#sameAsBefore(this.#contributions, `${holder} ${run} ${round} ${attempt}`, body);
    this.require(repeat !== false, `Holder ${holder} sent two different contributions to one attempt.`);
    if (repeat) this.seen.resentContributions++;
    const served = (this.#runsServed.get(holder) ?? new Set<string>()).add(run);
    this.#runsServed.set(holder, served);
    this.require(
      served.size <= ledger.charges,
      `Holder ${holder} contributed to a run that is not in its ledger.`,
    );
    this.require(ledger.charges <= ledger.affordable, `Holder ${holder} overspent.`);
  }

  answered({ run, round, attempt, body }: Message<HeaderOf<'answer'>>): void {
    const repeat = this.#sameAsBefore(this.#answers, `${run} ${round}`, body);
    this.require(repeat !== false, `Round ${round} got two different answers.`);
    if (repeat) this.seen.repeatedAnswers++;
    else if (attempt > 0) this.seen.retriedRounds++;
  }

  /** Undefined the first time. */
  #sameAsBefore(record: Map<string, string>, name: string, bytes: Uint8Array): boolean | undefined {
    const [before, now] = [record.get(name), bytesToHex(bytes)];
    record.set(name, now);
    return before === undefined ? undefined : before === now;
  }
}

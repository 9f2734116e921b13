// One run at an agent, from the invitation to the result. Its keys live only in this object.
import { RunError } from '@blindmeans/errors/index';
import type { Random } from '@blindmeans/numerics/random';
import { Contributor, type Snapshot, type Source, capacityOf } from '@blindmeans/privacy/holder';
import { conditionText } from '@blindmeans/privacy/mechanism';
import { ANNEXES, decodeAnnex } from '@blindmeans/protocol/annex';
import { EMPTY } from '@blindmeans/protocol/bytes';
import type { Identity } from '@blindmeans/protocol/identity';
import type { Members } from '@blindmeans/protocol/members';
import type { FromHolder, HeaderOf, Message } from '@blindmeans/protocol/messages';
import type { Platform } from '@blindmeans/protocol/platform';
import type { Exchanger } from '@blindmeans/protocol/primitives';
import { ensure } from '@blindmeans/protocol/protocol-error';
import {
  type RunOpening,
  agree,
  analystPair,
  checkRoster,
  holderPairs,
  invitationKey,
  offerStatement,
  openingStatement,
  runId,
} from '@blindmeans/protocol/run-keys';
import { seal, unseal } from '@blindmeans/protocol/sealing';
import { type Terms, decodeTerms } from '@blindmeans/protocol/terms';
import { utf8ToBytes } from '@noble/hashes/utils.js';
import type { Ledger, Reservation } from '../ledger/ledger.ts';
import { HolderRounds } from './holder-rounds.ts';
import { Inbox, type RunMessage } from './inbox.ts';
import { type Policy, type ProposedRun, enforcePolicy, isApproved } from './policy.ts';
import { privately, reasonForAnalyst } from './private-failure.ts';
import { type Recorders, RunJournal } from './run-journal.ts';

/** What an agent lends to each of its runs. */
export interface Holding extends Recorders {
  readonly platform: Platform;
  readonly members: Members;
  readonly holder: number;
  readonly identity: Identity;
  readonly source: Source;
  readonly ledger: Pick<Ledger, 'reserve'> & Partial<Pick<Ledger, 'leftFor'>>;
  readonly policy: Policy;
  /** Rejects unless a charge of about so many bytes could be written now. */
  readonly checkLedger?: (bytes: number) => Promise<void>;
  /** Why the holder takes no new run just now, in words for the analyst. */
  readonly unavailable?: () => string | undefined;
  /** Where the holder works on a beat, resolves at the next. */
  readonly nextTick?: () => Promise<void>;
  /** A run's secret randomness: its share of any holder noise, and its sampling coins. */
  readonly secrets: () => { readonly noise: Random; readonly coins: Random };
  /** Returns where the result was put. */
  readonly saveResult: (id: string, json: Uint8Array) => Promise<string>;
  readonly send: (header: FromHolder, body?: Uint8Array) => void;
}

interface Accepted {
  readonly opening: RunOpening;
  readonly terms: Terms;
  readonly proposal: ProposedRun;
  readonly reservation: Reservation;
  readonly snapshot: Snapshot;
  readonly fresh: Exchanger;
  readonly offer: HeaderOf<'offer'>;
}

export class HolderRun {
  /** Resolves once the run is over and has let go of the rows. */
  readonly settled: Promise<void>;
  readonly #holding: Holding;
  readonly #run: string;
  readonly #onEnd: (settled: Promise<void>) => void;
  readonly #ended = new AbortController();
  readonly #journal: RunJournal;
  readonly #inbox = new Inbox();
  /** Messages are handled one at a time, in order. */
  #queue: Promise<void> = Promise.resolve();
  #noteKey?: Uint8Array;
  #reservation?: Reservation;
  #accepted?: Accepted;
  #begun?: { readonly id: string; readonly contentKey: Uint8Array; readonly rounds: HolderRounds };
  #charged?: Promise<void>;

  /** `onEnd` is called as the run ends, with `settled`. */
  constructor(holding: Holding, run: string, onEnd: (settled: Promise<void>) => void) {
    this.#holding = holding;
    this.#run = run;
    this.#onEnd = onEnd;
    this.#journal = new RunJournal(holding, run);
    // The step in hand may still be reading the snapshot. One that fails to close has nothing more to give.
    this.settled = new Promise((resume) => this.#ended.signal.addEventListener('abort', resume))
      .then(() => this.#queue)
      .then(() => this.#accepted?.snapshot.close())
      .catch(() => {});
  }

  get waitingBytes(): number {
    return this.#inbox.bytes;
  }

  /** `bytes` is the length of the message as it came. */
  handle(message: RunMessage, bytes = 0): void {
    if (this.#isOver || !this.#inbox.put(message, bytes)) return;
    this.#queue = this.#queue
      .then(this.#holding.nextTick)
      .then(() => {
        const next = this.#inbox.take();
        return next && this.#step(next);
      })
      .catch((error: unknown) => this.#refuse(error));
  }

  /** Ends a wait for approval. An invitation that has not been read yet meets the same reason when it is. */
  refuseUnlessAccepted(reason: string): void {
    if (this.#reservation && !this.#accepted) this.#refuse(new RunError(reason));
  }

  /** The agent is stopping. A run that has not begun can still wait for it to come back. */
  stop(): void {
    if (this.#begun) this.#leave('stopping');
    this.release('the agent is stopping');
  }

  /** Forgets the run, and frees its budget if none was charged. */
  release(why: string): void {
    if (this.#isOver) return;
    this.#journal.released(why, this.#charged !== undefined);
    this.#end();
  }

  get #isOver(): boolean {
    return this.#ended.signal.aborted;
  }

  async #step(message: RunMessage): Promise<void> {
    if (message.type === 'invite') {
      this.#accepted ??= await this.#accept(message);
      return this.#send(this.#accepted.offer);
    }
    ensure(this.#accepted, 'The run was never accepted.');
    if (message.type === 'begin') return this.#begun ? undefined : this.#begin(this.#accepted, message);
    ensure(this.#begun, 'The run has not begun.');
    const { id, contentKey, rounds } = this.#begun;
    if (message.type === 'result')
      return this.#save(id, unseal(this.#holding.platform, contentKey, ['result'], message.body));
    const { header, masked } = await rounds.contribute(message);
    this.#send(header, masked);
  }

  /** Whatever could stop the run and can be known now is said now, before any holder has been charged. */
  async #accept(invite: Message<HeaderOf<'invite'>>): Promise<Accepted> {
    const { run, analyst, key, signature, invitation, body } = invite;
    const { platform, members, holder, identity, source, ledger, policy, unavailable } = this.#holding;
    const { federation } = members;
    const { primitives } = platform;
    const signer = members.analysts.at(analyst);
    ensure(
      signer && primitives.verify(signer.signing, openingStatement(members, key), signature),
      "The run was not signed by one of the federation's analysts.",
    );
    this.#noteKey = invitationKey(primitives, members, holder, agree(identity.exchanger, key));
    const opening = { run, analyst, key, terms: unseal(platform, this.#noteKey, ['terms'], invitation) };
    const terms = decodeTerms(opening.terms, federation);
    const { epsilon, delta, distance, person } = terms.budget;
    const remarks = body.length > 0 ? unseal(platform, this.#noteKey, ['remarks'], body) : EMPTY;
    const { purpose } = decodeAnnex(ANNEXES.remarks, remarks) ?? {};
    const proposal: ProposedRun = {
      federation: federation.name,
      analyst: signer.name,
      mechanism: terms.mechanism,
      // A condition reveals as much about its column as any query does.
      columns: [...new Set([...terms.columns, ...(terms.where ?? []).map(({ column }) => column)])].map(
        (index) => federation.columns[index].name,
      ),
      ...(terms.where && {
        where: terms.where.map((condition) => conditionText(condition, federation.columns)),
      }),
      epsilon,
      delta,
      ...(person && { unit: 'person', person }),
      ...(distance !== undefined && { distance }),
      ...(purpose !== undefined && { purpose }),
    };
    this.#journal.proposal = proposal;

    const closed = unavailable?.();
    if (closed !== undefined) throw new RunError(closed);
    enforcePolicy(policy, proposal);
    capacityOf(terms.budget);
    const reservation = (this.#reservation = ledger.reserve(terms.budget, signer.name));
    await this.#checkLedger(proposal);
    if (policy.approve) await this.#seekApproval(proposal);
    const fresh = primitives.exchanger(platform.random.bytes(32));
    const signed = identity.signer.sign(offerStatement(members, opening, holder, fresh.publicKey));
    const offer = { type: 'offer', run, key: fresh.publicKey, signature: signed } as const;
    const snapshot = await privately('read its data', () => source.snapshot(terms.columns, terms.where));
    return { opening, terms, proposal, reservation, snapshot, fresh, offer };
  }

  async #checkLedger(proposal: ProposedRun): Promise<void> {
    const bytes = utf8ToBytes(JSON.stringify(proposal)).length;
    await privately('write its ledger', async () => this.#holding.checkLedger?.(bytes));
    this.#ended.signal.throwIfAborted();
  }

  async #seekApproval(proposal: ProposedRun): Promise<void> {
    const { policy, platform } = this.#holding;
    const approved = await privately('ask for approval', () =>
      isApproved(policy, proposal, platform.clock, this.#ended.signal),
    );
    if (!approved) throw new RunError('The holder did not approve the run.');
    this.#journal.approved();
    // A person may have taken minutes, in which the disk can fill.
    await this.#checkLedger(proposal);
  }

  #begin(accepted: Accepted, { offers, contentKey: sealedKey }: HeaderOf<'begin'>): void {
    const { opening, terms, snapshot, fresh, reservation } = accepted;
    const { platform, members, holder, secrets } = this.#holding;
    const { primitives } = platform;
    const transcript = checkRoster(primitives, members, opening, offers);
    const pairs = holderPairs(primitives, transcript, { holder, fresh }, offers);
    const { mask, wrap } = analystPair(primitives, transcript, holder, agree(fresh, opening.key));
    const contentKey = unseal(platform, wrap, ['content key'], sealedKey);
    const columns = terms.columns.map((index) => members.federation.columns[index]);
    const { noise, coins } = secrets();
    const id = (this.#journal.id = runId(transcript));
    const rounds = new HolderRounds({
      platform,
      members,
      holder,
      columns,
      contributor: new Contributor(terms.budget, columns, untilAborted(snapshot, this.#ended.signal), coins),
      noise,
      contentKey,
      analystSecret: mask,
      pairs,
      maxRounds: reservation.rounds,
      charge: () => (this.#charged ??= this.#charge(id, accepted)),
      ended: this.#ended.signal,
    });
    this.#begun = { id, contentKey, rounds };
  }

  async #charge(id: string, { proposal, reservation }: Accepted): Promise<void> {
    const { federation, analyst, mechanism, columns } = proposal;
    const time = new Date().toISOString();
    await Promise.all([
      reservation.charge({ id, time, federation, analyst, mechanism, columns }),
      this.#journal.charging(id),
    ]);
    this.#journal.charged(proposal);
  }

  /** Only a run that was paid for may leave a file. It is the analyst's word, and is checked by whoever reads it. */
  async #save(id: string, json: Uint8Array): Promise<void> {
    if (this.#charged) {
      this.#journal.saved(await privately('save the result', () => this.#holding.saveResult(id, json)));
    }
    this.#leave('saved');
    this.#end();
  }

  #refuse(error: unknown): void {
    if (this.#isOver) return;
    this.#journal.left(error);
    const key = this.#noteKey;
    this.#leave(
      'refused',
      key && seal(this.#holding.platform, key, ['note'], utf8ToBytes(reasonForAnalyst(error))),
    );
    this.#end();
  }

  #leave(cause: HeaderOf<'leave'>['cause'], note: Uint8Array = EMPTY): void {
    this.#send({ type: 'leave', run: this.#run, cause, note });
  }

  #send(header: FromHolder, body?: Uint8Array): void {
    if (!this.#isOver) this.#holding.send(header, body);
  }

  #end(): void {
    if (this.#isOver) return;
    this.#ended.abort();
    this.#reservation?.release();
    this.#inbox.clear();
    this.#onEnd(this.settled);
  }
}

/** Stops a long scan, at its next part, once the run is over. */
function untilAborted(snapshot: Snapshot, signal: AbortSignal): Snapshot {
  return {
    async *parts() {
      for await (const part of snapshot.parts()) {
        signal.throwIfAborted();
        yield part;
      }
    },
    async aggregate(query, rule) {
      signal.throwIfAborted();
      return snapshot.aggregate?.(query, rule);
    },
    close: () => snapshot.close(),
  };
}

// One run at the aggregator. Whoever reconnects is simply told again what the run now wants of it,
// and whatever arrives twice is ignored, so nothing needs acknowledging.
import type { Random } from '@blindmeans/numerics/random';
import type { Annex } from '@blindmeans/protocol/annex';
import { EMPTY } from '@blindmeans/protocol/bytes';
import type { Federation } from '@blindmeans/protocol/federation';
import { STEP_MS, UNSTARTED_GRACE_MS } from '@blindmeans/protocol/limits';
import type {
  Absence,
  Departure,
  EndCause,
  HeaderOf,
  Message,
  Offer,
  ToAnalyst,
  ToHolder,
} from '@blindmeans/protocol/messages';
import type { Cancel, Platform } from '@blindmeans/protocol/platform';
import { utf8ToBytes } from '@noble/hashes/utils.js';
import { Attendance } from './attendance.ts';
import { Round, bytesOfRound } from './round.ts';

/** Once a run cannot start, the other holders get this long to reply, so the analyst hears every refusal. */
const LAST_REPLIES_MS = 300;

export interface Peer<Header> {
  send(header: Header, body?: Uint8Array): void;
  close(): void;
}

export interface RunHost {
  readonly platform: Platform;
  readonly federation: Federation;
  /** Absent when the holders add the noise. */
  readonly noise?: Random;
  holder(index: number): Peer<ToHolder> | undefined;
  /** The holder is connected, but under another version of the federation file. */
  isElsewhere(holder: number): boolean;
  /** Whether this run's analyst may have the aggregator hold so much more. */
  canHold(bytes: number): boolean;
  departed(departure: Departure): void;
  answered(): void;
  ended(cause: EndCause): void;
}

export type Opening = HeaderOf<'open'> & Annex<'open'>;

type Phase =
  | { readonly name: 'inviting' | 'keying' | 'idle' | 'ended' }
  | { readonly name: 'summing'; readonly round: Round; readonly bytes: number }
  | { readonly name: 'delivering'; readonly result: Uint8Array };

export class Run {
  readonly id: string;
  readonly analyst: number;
  readonly opening: Opening;
  readonly #host: RunHost;
  readonly #attendance: Attendance;
  /** The holders who have not left, in rising order. */
  readonly #holders: Set<number>;
  readonly #departures: Departure[] = [];
  readonly #offers = new Map<number, Offer>();
  #roster: Offer[] = [];
  readonly #contentKeys = new Map<number, Uint8Array>();
  #lastAnswer?: { readonly header: HeaderOf<'answer'>; readonly sum: Uint8Array };
  #phase: Phase = { name: 'inviting' };
  #analystPeer?: Peer<ToAnalyst>;
  #asked = false;
  #cancelDeadline?: Cancel;
  #cancelGrace?: Cancel;

  constructor(host: RunHost, id: string, analyst: number, opening: Opening) {
    this.#host = host;
    this.id = id;
    this.analyst = analyst;
    this.opening = opening;
    this.#holders = new Set(host.federation.holders.keys());
    this.#attendance = new Attendance(host.platform.clock, opening, {
      isOnline: (holder) => host.holder(holder) !== undefined,
      giveUp: (holder, why) =>
        this.#depart(
          why === 'slow'
            ? { holder, cause: 'slow', note: EMPTY }
            : this.#absence(holder, why === 'breaking' ? why : undefined),
        ),
      report: (holders) => this.#analystPeer?.send({ type: 'waiting', run: id, holders }),
    });
    this.#enter(this.#phase);
    this.#promptAll();
  }

  get heldBytes(): number {
    const phase = this.#phase;
    const inHand =
      phase.name === 'summing'
        ? phase.bytes
        : phase.name === 'delivering'
          ? phase.result.buffer.byteLength
          : 0;
    return inHand + (this.#lastAnswer?.sum.length ?? 0);
  }

  includes(holder: number): boolean {
    return this.#holders.has(holder);
  }

  /** A late message on a dead connection can displace the live one, which must then dial again or would wait for ever. */
  analystConnected(peer: Peer<ToAnalyst>): void {
    const displaced = this.#analystPeer;
    this.#analystPeer = peer;
    displaced?.close();
    this.#cancelGrace?.();
    this.#attendance.reportSoon();
  }

  analystDisconnected(peer: Peer<ToAnalyst>): void {
    if (peer !== this.#analystPeer) return;
    this.#analystPeer = undefined;
    if (this.#phase.name === 'delivering' || this.#phase.name === 'ended') return;
    const { waitMs } = this.opening;
    const grace = this.#asked ? waitMs : Math.min(waitMs, UNSTARTED_GRACE_MS);
    this.#cancelGrace = this.#host.platform.clock.after(grace, () => this.end('analyst-lost'));
  }

  repeatRoster(): void {
    if (this.#phase.name !== 'keying') return;
    this.#analystPeer?.send({
      type: 'roster',
      run: this.id,
      offers: this.#roster,
      departures: this.#departures,
    });
  }

  start({ contentKeys }: HeaderOf<'start'>): void {
    if (this.#phase.name === 'inviting' || contentKeys.length !== this.#roster.length) {
      return this.end('out-of-step');
    }
    if (this.#phase.name !== 'keying') return;
    this.#roster.forEach(({ holder }, i) => this.#contentKeys.set(holder, contentKeys[i]));
    this.#enter({ name: 'idle' });
    for (const holder of this.#holders) this.#sendBegin(holder);
  }

  ask(ask: Message<HeaderOf<'ask'>>): void {
    const last = this.#lastAnswer;
    if (ask.round === last?.header.round) return this.#analystPeer?.send(last.header, last.sum);
    if (ask.round !== (last?.header.round ?? 0) + 1) return this.end('out-of-step');
    if (this.#phase.name === 'summing') return;
    if (this.#phase.name !== 'idle') return this.end('out-of-step');
    if (this.#tooFew) return this.end('too-few-holders');
    const bytes = bytesOfRound(ask);
    if (!this.#host.canHold(bytes)) return this.end('busy');

    this.#asked = true;
    const phase = {
      name: 'summing',
      round: new Round(this.#host.platform, ask, [...this.#holders]),
      bytes,
    } as const;
    this.#enter(phase);
    this.#promptAll();
    const wanted = (): boolean => this.#phase === phase;
    phase.round.prepareNoise(this.#host.noise, wanted).then(
      () => this.#advance(),
      () => wanted() && this.end('cancelled'),
    );
  }

  /** An empty `result` gives the run up. */
  finish(result: Uint8Array): void {
    if (this.#phase.name === 'delivering') return;
    if (result.length === 0) return this.end('cancelled');
    if (this.#phase.name !== 'idle') return this.end('out-of-step');
    if (!this.#host.canHold(result.buffer.byteLength)) return this.end('busy');
    this.#enter({ name: 'delivering', result });
    this.#promptAll();
    this.#advance();
  }

  holderConnected(holder: number): void {
    if (!this.includes(holder)) return;
    this.#attendance.connected(holder);
    this.#sendBegin(holder);
    if (this.#attendance.awaits(holder)) this.#prompt(holder);
  }

  holderDisconnected(holder: number): void {
    if (!this.includes(holder)) return;
    // It may come back as a new process, without the secret behind its offer.
    if (this.#phase.name === 'inviting' && this.#offers.delete(holder)) this.#attendance.expect([holder]);
    this.#attendance.disconnected(holder);
  }

  fromHolder(holder: number, message: Message<HeaderOf<'offer' | 'contribution' | 'leave'>>): void {
    if (!this.includes(holder)) return;
    if (message.type === 'leave') return this.#depart({ holder, cause: message.cause, note: message.note });
    if (!this.#attendance.awaits(holder)) return;
    const phase = this.#phase;
    if (message.type === 'offer') {
      if (phase.name !== 'inviting') return;
      this.#offers.set(holder, { holder, key: message.key, signature: message.signature });
    } else {
      if (phase.name !== 'summing') return;
      if (message.round !== phase.round.number || message.attempt !== phase.round.attempt) return;
      if (!phase.round.add(message)) return this.end('noise-mismatch');
    }
    this.#attendance.settle(holder);
    this.#advance();
  }

  end(cause: EndCause): void {
    if (this.#phase.name === 'ended') return;
    const absent = this.#attendance.awaited.filter((holder) => !this.#host.holder(holder));
    const departures = [...this.#departures, ...absent.map((holder) => this.#absence(holder))];
    this.#phase = { name: 'ended' };
    this.#lastAnswer = undefined;
    this.#attendance.clear();
    this.#cancelDeadline?.();
    this.#cancelGrace?.();
    this.#analystPeer?.send({ type: 'ended', run: this.id, cause, departures });
    for (const holder of this.#holders) this.#dismiss(holder, cause);
    this.#holders.clear();
    this.#host.ended(cause);
  }

  get #tooFew(): boolean {
    return this.#holders.size < this.#host.federation.minHolders;
  }

  #absence(holder: number, known?: Absence): Departure {
    const why: Absence | '' = known ?? (this.#host.isElsewhere(holder) ? 'elsewhere' : '');
    return { holder, cause: 'absent', note: utf8ToBytes(why) };
  }

  #enter(phase: Phase): void {
    this.#phase = phase;
    this.#setDeadline(this.opening.waitMs + Math.max(STEP_MS, this.opening.patienceMs ?? 0), () => {
      if (this.#attendance.complete) this.end('analyst-lost');
      for (const holder of this.#attendance.awaited) this.#depart({ holder, cause: 'slow', note: EMPTY });
    });
  }

  #setDeadline(ms: number, action: () => void): void {
    this.#cancelDeadline?.();
    this.#cancelDeadline = this.#host.platform.clock.after(ms, action);
  }

  #promptAll(): void {
    this.#attendance.expect(this.#holders);
    for (const holder of this.#holders) this.#prompt(holder);
  }

  /** Tells a holder what the run is waiting for. */
  #prompt(holder: number): void {
    const [peer, phase, run] = [this.#host.holder(holder), this.#phase, this.id];
    if (phase.name === 'inviting') {
      const { key, signature, waitMs, invitations, remarks } = this.opening;
      const invitation = invitations[holder];
      peer?.send(
        { type: 'invite', run, analyst: this.analyst, key, signature, waitMs, invitation },
        remarks?.[holder],
      );
    } else if (phase.name === 'summing') {
      const { number, attempt, holders, batch } = phase.round;
      peer?.send({ type: 'round', run, round: number, attempt, holders }, batch);
    } else if (phase.name === 'delivering') {
      peer?.send({ type: 'result', run }, phase.result);
    }
  }

  #sendBegin(holder: number): void {
    const contentKey = this.#contentKeys.get(holder);
    if (contentKey)
      this.#host.holder(holder)?.send({ type: 'begin', run: this.id, offers: this.#roster, contentKey });
  }

  #dismiss(holder: number, cause: EndCause): void {
    this.#host.holder(holder)?.send({ type: 'ended', run: this.id, cause, departures: [] });
  }

  /** A holder who has already contributed to this attempt still counts in it, and is missed from the next round. */
  #depart(departure: Departure): void {
    const { holder, cause } = departure;
    if (!this.#holders.delete(holder)) return;
    const [phase, wasAwaited] = [this.#phase, this.#attendance.awaits(holder)];
    this.#attendance.settle(holder);
    this.#offers.delete(holder);
    if (cause === 'slow') this.#dismiss(holder, 'dropped');
    if (cause !== 'saved') {
      this.#departures.push(departure);
      this.#host.departed(departure);
    }
    if (phase.name === 'inviting' && this.#tooFew) {
      this.#setDeadline(LAST_REPLIES_MS, () => this.end('too-few-holders'));
    } else if (phase.name === 'summing' && wasAwaited) {
      if (this.#tooFew) return this.end('too-few-holders');
      phase.round.retry([...this.#holders]);
      this.#enter(phase);
      this.#promptAll();
    }
    this.#advance();
  }

  /** Takes the next step, if no holder is awaited any more. */
  #advance(): void {
    if (!this.#attendance.complete) return;
    const phase = this.#phase;
    if (phase.name === 'inviting') {
      if (this.#tooFew) return this.end('too-few-holders');
      this.#roster = [...this.#offers.values()].sort((a, b) => a.holder - b.holder);
      this.#enter({ name: 'keying' });
      this.repeatRoster();
    } else if (phase.name === 'summing') this.#answer(phase.round);
    else if (phase.name === 'delivering') this.end('finished');
  }

  #answer(round: Round): void {
    const sum = round.release();
    if (!sum) return;
    const { number, attempt, holders } = round;
    const departures = [...this.#departures];
    const header = { type: 'answer', run: this.id, round: number, attempt, holders, departures } as const;
    this.#lastAnswer = { header, sum };
    this.#enter({ name: 'idle' });
    this.#analystPeer?.send(header, sum);
    this.#host.answered();
  }
}

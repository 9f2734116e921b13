// One federation file at the aggregator: who is connected, and which runs are in flight.
import type { Random } from '@blindmeans/numerics/random';
import { ANNEXES, decodeAnnex } from '@blindmeans/protocol/annex';
import { sameBytes } from '@blindmeans/protocol/bytes';
import { askersOf } from '@blindmeans/protocol/inquiry';
import { MAX_ANALYST_BYTES, MAX_RUNS } from '@blindmeans/protocol/limits';
import type { Logger } from '@blindmeans/protocol/logger';
import type { Members } from '@blindmeans/protocol/members';
import {
  type EndCause,
  type FromAnalyst,
  HEADERS,
  type Header,
  type HeaderOf,
  type Message,
  type Presence,
  decodeMessage,
} from '@blindmeans/protocol/messages';
import type { Platform } from '@blindmeans/protocol/platform';
import type { Exchanger } from '@blindmeans/protocol/primitives';
import { ensure } from '@blindmeans/protocol/protocol-error';
import { bytesToHex } from '@noble/hashes/utils.js';
import { type Peer, Run, type RunHost } from './run.ts';

export interface Connection extends Peer<Header> {
  /** The caller's release, unless it is the first, which does not say. */
  release?: string;
  /** Hangs up, and calls its guest's `left` before it returns. */
  close(): void;
}

/** What becomes of an admitted connection's messages. */
export interface Guest {
  message(bytes: Uint8Array): void;
  left(): void;
}

/** What a federation has done since the start, under any version of its file. */
export interface Totals {
  roundsAnswered: number;
  holdersDeparted: number;
  readonly runsEnded: Map<EndCause, number>;
}

export interface RoomSetup {
  readonly platform: Platform;
  readonly log: Logger;
  /** The source of each new run's noise. */
  readonly noise: () => Random;
  /** The aggregator's key that this file pins. */
  readonly own: Exchanger;
  /** The body of a welcome to a caller that has named its release. */
  readonly annex: Uint8Array;
  readonly totals: Totals;
  /** The connection of a holder of this name under another version of the file. */
  readonly elsewhere: (name: string) => Connection | undefined;
  readonly runEnded: () => void;
}

export class Room {
  readonly members: Members;
  readonly own: Exchanger;
  readonly #setup: RoomSetup;
  readonly #holders = new Map<number, Connection>();
  readonly #runs = new Map<string, Run>();
  /** Each probe's inquiry, with the holders that have yet to reply. */
  readonly #inquiries = new Map<string, { readonly probe: Connection; readonly awaited: Set<number> }>();

  constructor(members: Members, setup: RoomSetup) {
    this.members = members;
    this.own = setup.own;
    this.#setup = setup;
  }

  get runsInFlight(): number {
    return this.#runs.size;
  }

  connectionOf(name: string): Connection | undefined {
    return this.#holders.get(this.members.holders.findIndex((holder) => holder.name === name));
  }

  /** The newer of a holder's connections wins, since the older may be dead without anyone knowing. */
  admitHolder(holder: number, connection: Connection): Guest {
    const older = this.#holders.get(holder);
    if (older) {
      const { name } = this.members.holders[holder];
      this.#setup.log.warn(
        { event: 'holder-replaced', federation: this.members.federation.name, holder: name },
        `${name} connected while it was still connected. Unless its network broke, two agents share its key.`,
      );
    }
    older?.send({ type: 'replaced' });
    older?.close();
    this.#holders.set(holder, connection);
    const runs = [...this.#runs.values()].filter((run) => run.includes(holder));
    this.#welcome(connection, runs);
    for (const run of runs) run.holderConnected(holder);
    return {
      message: (bytes) => {
        const message = decodeMessage(HEADERS.fromHolder, bytes);
        if (message.type !== 'standing') return this.#runs.get(message.run)?.fromHolder(holder, message);
        const inquiry = this.#inquiries.get(message.inquiry);
        if (inquiry?.awaited.delete(holder))
          inquiry.probe.send({ type: 'reply', holder, note: message.note });
      },
      left: () => {
        this.#holders.delete(holder);
        for (const run of this.#runs.values()) run.holderDisconnected(holder);
      },
    };
  }

  /** An analyst's connection serves one run, which its first message opens or takes up again. */
  admitAnalyst(analyst: number, connection: Connection): Guest {
    this.#welcome(connection);
    let run: Run | undefined;
    return {
      message: (bytes) => {
        const message = decodeMessage(HEADERS.fromAnalyst, bytes);
        if (!run) {
          run = this.#runFor(analyst, message, connection);
          run?.analystConnected(connection);
        }
        if (!run) return;
        ensure(!('run' in message) || message.run === run.id, 'A connection serves one run.');
        if (message.type === 'open') run.repeatRoster();
        else if (message.type === 'start') run.start(message);
        else if (message.type === 'ask') run.ask(message);
        else run.finish(message.body);
      },
      left: () => run?.analystDisconnected(connection),
    };
  }

  /** A probe displaces nobody and opens no run. It may make one inquiry. */
  admitProbe(key: string, connection: Connection): Guest {
    this.#welcome(connection);
    let id: string | undefined;
    return {
      message: (bytes) => {
        ensure(id === undefined, 'A probe may make one inquiry.');
        id = this.#freshId();
        this.#inquire(id, key, connection, decodeMessage(HEADERS.fromProbe, bytes));
      },
      left: () => void this.#inquiries.delete(id ?? ''),
    };
  }

  close(): void {
    for (const run of this.#runs.values()) run.end('shutdown');
  }

  #welcome(connection: Connection, runs: readonly Run[] = []): void {
    const online = [...this.#holders.keys()].sort((a, b) => a - b);
    connection.send(
      { type: 'welcome', runs: runs.map((run) => run.id), online },
      connection.release === undefined ? undefined : this.#setup.annex,
    );
  }

  #inquire(
    inquiry: string,
    askerKey: string,
    probe: Connection,
    { key, signature }: HeaderOf<'inquire'>,
  ): void {
    const holders = this.members.holders.flatMap(({ name }, holder): Presence[] => {
      const here = this.#holders.get(holder);
      const connection = here ?? this.#setup.elsewhere(name);
      return connection ? [{ holder, elsewhere: !here, release: connection.release }] : [];
    });
    probe.send({ type: 'presence', holders });
    // Holders would not answer the aggregator's own operator, and the first release hangs up on an inquiry.
    const asker = askersOf(this.members).findIndex((party) => party.key === askerKey);
    if (asker < 0) return;
    const asked = [...this.#holders].filter(([, { release }]) => release !== undefined);
    this.#inquiries.set(inquiry, { probe, awaited: new Set(asked.map(([holder]) => holder)) });
    for (const [, connection] of asked) connection.send({ type: 'inquiry', inquiry, asker, key, signature });
  }

  #freshId(): string {
    return bytesToHex(this.#setup.platform.random.bytes(16));
  }

  #runFor(analyst: number, message: Message<FromAnalyst>, connection: Connection): Run | undefined {
    if (message.type === 'finish') return undefined;
    const known = [...this.#runs.values()].find(
      (run) =>
        run.analyst === analyst &&
        (message.type === 'open' ? sameBytes(run.opening.key, message.key) : run.id === message.run),
    );
    if (known) return known;
    if (message.type !== 'open') {
      connection.send({ type: 'ended', run: message.run, cause: 'unknown-run', departures: [] });
      return undefined;
    }
    // Always a fresh id: under an old one, holders would resend contributions for a second dose of noise.
    const id = this.#freshId();
    if (this.#runs.size < MAX_RUNS) return this.#open(id, analyst, message);
    connection.send({ type: 'ended', run: id, cause: 'busy', departures: [] });
    return undefined;
  }

  #open(id: string, analyst: number, { body, ...header }: Message<HeaderOf<'open'>>): Run {
    const { federation } = this.members;
    const opening = { ...header, ...decodeAnnex(ANNEXES.open, body) };
    ensure(opening.invitations.length === federation.holders.length, 'Each holder needs one invitation.');
    const { name } = federation.analysts[analyst];
    this.#setup.log.info(
      { event: 'run-opened', federation: federation.name, run: id, analyst: name },
      `${name} opened a run.`,
    );
    const run = new Run(this.#hostOf(id, analyst), id, analyst, opening);
    this.#runs.set(id, run);
    return run;
  }

  #hostOf(id: string, analyst: number): RunHost {
    const { platform, log, noise, totals, elsewhere, runEnded } = this.#setup;
    const { federation } = this.members;
    const about = { federation: federation.name, run: id };
    let rounds = 0;
    return {
      platform,
      federation,
      noise: federation.noise === 'aggregator' ? noise() : undefined,
      holder: (index) => this.#holders.get(index),
      isElsewhere: (holder) => elsewhere(federation.holders[holder].name) !== undefined,
      canHold: (bytes) =>
        [...this.#runs.values()].reduce(
          (sum, run) => sum + (run.analyst === analyst ? run.heldBytes : 0),
          bytes,
        ) <= MAX_ANALYST_BYTES,
      departed({ holder, cause }) {
        const { name } = federation.holders[holder];
        totals.holdersDeparted++;
        log.warn(
          { event: 'holder-departed', ...about, holder: name, cause },
          `${name} left a run: ${cause}.`,
        );
      },
      answered() {
        rounds++;
        totals.roundsAnswered++;
      },
      ended: (cause) => {
        this.#runs.delete(id);
        totals.runsEnded.set(cause, (totals.runsEnded.get(cause) ?? 0) + 1);
        log.info(
          { event: 'run-ended', ...about, cause, rounds },
          `A run ended after ${rounds} rounds: ${cause}.`,
        );
        runEnded();
      },
    };
  }
}

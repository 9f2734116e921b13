// The aggregator without its sockets: it takes wires, learns who is on each, and shows them to their federation.
import { type Random, systemRandom } from '@blindmeans/numerics/random';
import { ANNEXES, decodeAnnex, encodeAnnex } from '@blindmeans/protocol/annex';
import { describeBreak, isAbnormal } from '@blindmeans/protocol/breaks';
import { sameBytes } from '@blindmeans/protocol/bytes';
import { type Break, Channel } from '@blindmeans/protocol/channel';
import { type Federation, fingerprintOf } from '@blindmeans/protocol/federation';
import type { PrivateKey } from '@blindmeans/protocol/identity';
import { MAX_CONNECTIONS_PER_KEY, MAX_PARTY_BYTES, MAX_STRANGERS } from '@blindmeans/protocol/limits';
import { type Logger, NO_LOG } from '@blindmeans/protocol/logger';
import type { Member } from '@blindmeans/protocol/members';
import {
  HEADERS,
  type HeaderOf,
  type Hello,
  type Message,
  type Role,
  decodeMessage,
  encodeMessage,
} from '@blindmeans/protocol/messages';
import type { Platform, Wire } from '@blindmeans/protocol/platform';
import type { Exchanger } from '@blindmeans/protocol/primitives';
import { ensure } from '@blindmeans/protocol/protocol-error';
import { RELEASE } from '@blindmeans/transport/release';
import type { Connection, Guest, Room } from './room.ts';
import { type FederationStatus, Rooms } from './rooms.ts';

export interface RelaySetup {
  readonly federations: readonly Federation[];
  readonly key: PrivateKey;
  readonly platform: Platform;
  readonly log?: Logger;
  /** The source of each new run's noise. Only simulations and tests pass this. */
  readonly noise?: () => Random;
}

export interface RelayStatus {
  readonly rooms: readonly FederationStatus[];
  readonly strangers: number;
  readonly turnedAway: number;
}

const REFUSALS = {
  federation: 'its federation file is not one that this aggregator serves',
  key: 'its key is not listed for its role',
  busy: 'its key has too many connections',
};

/** Anyone can cause a broken connection, so strangers get one line in this time between them. */
const STRANGER_LOG_MS = 60_000;

interface Line extends Connection {
  heldBytes(): number;
  /** Set once the caller is admitted. */
  seat?: { readonly room: Room; readonly role: Role; readonly party: Member; readonly guest: Guest };
}

interface Proof {
  readonly remoteKey: Uint8Array;
  readonly own: Exchanger;
}

export class Relay {
  readonly #platform: Platform;
  readonly #log: Logger;
  readonly #rooms: Rooms;
  /** Oldest first. */
  readonly #strangers = new Set<Line>();
  /** The admitted connections of each public key. */
  readonly #admitted = new Map<string, Set<Line>>();
  #turnedAway = 0;
  #strangerLoggedAt = -Infinity;
  #closed = false;

  constructor({ federations, key, platform, log = NO_LOG, noise = systemRandom }: RelaySetup) {
    this.#platform = platform;
    this.#log = log;
    const evict = (room: Room): void => {
      for (const line of this.#lines) if (line.seat?.room === room) line.close();
    };
    this.#rooms = new Rooms({ platform, log, noise, evict, annex: encodeAnnex({ release: RELEASE }) });
    this.#rooms.serve(federations, key);
  }

  get status(): RelayStatus {
    return { rooms: this.#rooms.status, strangers: this.#strangers.size, turnedAway: this.#turnedAway };
  }

  /** Serves these files beside those that they replace. If this throws, nothing has changed. */
  reload(federations: readonly Federation[], key: PrivateKey): void {
    this.#rooms.serve(federations, key);
  }

  accept(wire: Wire): void {
    if (this.#closed) return wire.close();
    let proof: Proof | undefined;
    const line: Line = {
      send: (header, body) => channel.send(...encodeMessage(header, body)),
      heldBytes: () => channel.heldBytes,
      close: () => {
        channel.close();
        this.#forget(line);
      },
    };
    const [own, ...formerKeys] = this.#rooms.keys;
    const channel = new Channel(
      wire,
      this.#platform,
      { own, formerKeys },
      {
        secured: (remoteKey, pinned) => void (proof = { remoteKey, own: pinned }),
        message: (bytes) => {
          if (line.seat) return line.seat.guest.message(bytes);
          // A channel is secured before its first message.
          this.#greet(decodeMessage(HEADERS.hello, bytes), proof as Proof, line);
          if (line.seat) channel.admit();
        },
        swelled: () => this.#checkHeld(line),
        broken: (why) => this.#forget(line, why),
      },
    );
    this.#strangers.add(line);
    if (this.#strangers.size > MAX_STRANGERS) this.#strangers.values().next().value?.close();
  }

  /** Ends every run, tells its parties, and hangs up. */
  close(): void {
    this.#closed = true;
    for (const room of this.#rooms.all) room.close();
    for (const line of [...this.#strangers, ...this.#lines]) line.close();
  }

  get #lines(): Line[] {
    return [...this.#admitted.values()].flatMap((lines) => [...lines]);
  }

  #greet({ role, federation: digest, body }: Message<Hello>, { remoteKey, own }: Proof, line: Line): void {
    const isCaller = ({ exchange }: Member): boolean => sameBytes(exchange, remoteKey);
    const refuse = (cause: HeaderOf<'refused'>['cause']): void => {
      const homes = this.#rooms.all.filter((each) => candidates(each, 'probe').some(isCaller));
      line.send({ type: 'refused', cause, known: homes.slice(0, 8).map((each) => each.members.digest) });
      line.close();
      // Only a listed key gets a line, so that strangers cannot fill the log.
      if (homes.length === 0) return;
      const party = candidates(homes[0], 'probe').find(isCaller)?.name;
      const fields = { event: 'party-refused', party, role, cause, fingerprint: fingerprintOf(digest) };
      this.#log.warn(fields, `Turned ${party} away: ${REFUSALS[cause]}.`);
    };
    const room = this.#rooms.find(digest);
    if (!room || !sameBytes(room.own.publicKey, own.publicKey)) return refuse('federation');
    const place = candidates(room, role).findIndex(isCaller);
    if (place < 0) return refuse('key');
    const party = candidates(room, role)[place];
    const lines = this.#admitted.get(party.key) ?? new Set();
    if (lines.size >= MAX_CONNECTIONS_PER_KEY) return refuse('busy');
    line.release = decodeAnnex(ANNEXES.greeting, body)?.release;

    const guest =
      role === 'probe'
        ? room.admitProbe(party.key, line)
        : role === 'analyst'
          ? room.admitAnalyst(place, line)
          : room.admitHolder(place, line);
    line.seat = { room, role, party, guest };
    this.#strangers.delete(line);
    this.#admitted.set(party.key, lines.add(line));
    if (role !== 'holder') return;
    const about = { federation: room.members.federation.name, fingerprint: fingerprintOf(digest) };
    this.#log.info(
      { event: 'holder-connected', ...about, holder: party.name, release: line.release },
      `${party.name} connected.`,
    );
    this.#rooms.retireUnused();
  }

  #checkHeld({ seat }: Line): void {
    let held = 0;
    for (const line of this.#admitted.get(seat?.party.key ?? '') ?? []) held += line.heldBytes();
    ensure(
      held <= MAX_PARTY_BYTES,
      `Its connections hold over ${MAX_PARTY_BYTES} bytes, unfinished or unread.`,
    );
  }

  #forget(line: Line, why?: Break): void {
    if (this.#strangers.delete(line)) return this.#countStranger(why);
    if (!line.seat) return;
    const { room, role, party, guest } = line.seat;
    const lines = this.#admitted.get(party.key);
    if (!lines?.delete(line)) return;
    if (lines.size === 0) this.#admitted.delete(party.key);
    const [federation, code] = [room.members.federation.name, why?.cause === 'closed' ? why.code : undefined];
    if (why && isAbnormal(why)) {
      const detail = describeBreak(why);
      this.#log.warn(
        { event: 'connection-broken', federation, party: party.name, role, code, detail },
        `The connection of ${party.name} broke (${detail}).`,
      );
    }
    if (role === 'holder') {
      const fields = { event: 'holder-disconnected', federation, holder: party.name, code };
      this.#log.info(fields, `${party.name} disconnected.`);
    }
    guest.left();
  }

  #countStranger(why?: Break): void {
    this.#turnedAway++;
    const now = this.#platform.clock.time();
    if (!why || !isAbnormal(why) || now - this.#strangerLoggedAt < STRANGER_LOG_MS) return;
    this.#strangerLoggedAt = now;
    const detail = describeBreak(why);
    this.#log.warn(
      { event: 'caller-lost', detail },
      `A caller's connection broke before it was admitted (${detail}). At most one a minute is logged.`,
    );
  }
}

/** The aggregator's own operator may probe it too. */
function candidates({ members }: Room, role: Role): readonly Member[] {
  const { holders, analysts, aggregator, federation } = members;
  if (role !== 'probe') return role === 'holder' ? holders : analysts;
  return [...holders, ...analysts, { ...aggregator, name: 'the operator', key: federation.aggregator.key }];
}

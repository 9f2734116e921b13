// The federation files that an aggregator serves: those that it was last given, and those that they replaced.
// A replaced file is served until its holders have all moved to the new one and its runs have ended.
import { InputError } from '@blindmeans/errors/index';
import { sameBytes } from '@blindmeans/protocol/bytes';
import { type Federation, fingerprintOf } from '@blindmeans/protocol/federation';
import type { PrivateKey } from '@blindmeans/protocol/identity';
import { MAX_FORMER_FILES } from '@blindmeans/protocol/limits';
import { type Members, membersOf } from '@blindmeans/protocol/members';
import type { Exchanger } from '@blindmeans/protocol/primitives';
import { type Connection, Room, type RoomSetup, type Totals } from './room.ts';

export interface FederationStatus extends Readonly<Totals> {
  readonly federation: string;
  /** Versions of its file that are served. */
  readonly files: number;
  /** Those that the newest file lists, under whichever version they are connected. */
  readonly holders: readonly { readonly name: string; readonly online: boolean }[];
  readonly holdersOnline: number;
  readonly runsInFlight: number;
}

export interface RoomsSetup extends Pick<RoomSetup, 'platform' | 'log' | 'noise' | 'annex'> {
  /** Hangs up on whoever is still in a room that is no longer served. */
  readonly evict: (room: Room) => void;
}

interface Former {
  readonly room: Room;
  /** The place, in the list of files, of the one that replaces it. */
  readonly place: number;
  /** The names of its holders that have connected under a later file. */
  readonly moved: Set<string>;
}

export class Rooms {
  readonly #setup: RoomsSetup;
  #current: readonly Room[] = [];
  /** Oldest first. */
  #former: Former[] = [];
  readonly #totals = new Map<string, Totals>();

  constructor(setup: RoomsSetup) {
    this.#setup = setup;
  }

  get all(): Room[] {
    return [...new Set([...this.#current, ...this.#former.map(({ room }) => room)])];
  }

  /** The aggregator's keys that these files pin, the newest first. */
  get keys(): Exchanger[] {
    return [
      ...new Map(this.all.map(({ members, own }) => [members.federation.aggregator.key, own])).values(),
    ];
  }

  get status(): FederationStatus[] {
    return [...this.#totals].flatMap(([federation, totals]) => {
      const rooms = this.#named(federation);
      if (rooms.length === 0) return [];
      const newest = rooms.findLast((room) => this.#current.includes(room)) ?? rooms[0];
      const holders = newest.members.holders.map(({ name }) => ({
        name,
        online: rooms.some((room) => room.connectionOf(name)),
      }));
      const holdersOnline = holders.filter(({ online }) => online).length;
      const runsInFlight = rooms.reduce((sum, room) => sum + room.runsInFlight, 0);
      return { federation, files: rooms.length, holders, holdersOnline, runsInFlight, ...totals };
    });
  }

  find(digest: Uint8Array): Room | undefined {
    return this.all.find(({ members }) => sameBytes(members.digest, digest));
  }

  /** Each file replaces the one that was at its place in the list. If this throws, nothing has changed. */
  serve(federations: readonly Federation[], key: PrivateKey): void {
    const files = federations.map(membersOf);
    checkFiles(files, key, this.#current.length);
    const own = key.identity(this.#setup.platform.primitives).exchanger;
    const replaced = this.#current.map((room, place) => ({ room, place, moved: new Set<string>() }));
    const next: Room[] = [];
    for (const members of files) {
      const known = [...next, ...this.all].find((room) => sameBytes(room.members.digest, members.digest));
      next.push(known ?? this.#open(members, own));
    }
    this.#current = next;
    this.#former = [...this.#former, ...replaced].filter(({ room }) => !next.includes(room));
    for (const { room } of this.#former.slice(0, -MAX_FORMER_FILES)) this.#retire(room);
    this.retireUnused();
  }

  retireUnused(): void {
    for (const { room, place, moved } of this.#former) {
      const successor = this.#current[place];
      const staying = successor.members.holders.filter(({ name }) =>
        room.members.holders.some((holder) => holder.name === name),
      );
      for (const { name } of staying) if (successor.connectionOf(name)) moved.add(name);
      if (room.runsInFlight === 0 && staying.every(({ name }) => moved.has(name))) this.#retire(room);
    }
  }

  #retire(room: Room): void {
    if (!this.#former.some((former) => former.room === room)) return;
    this.#former = this.#former.filter((former) => former.room !== room);
    const [{ name }, fingerprint] = [room.members.federation, fingerprintOf(room.members.digest)];
    this.#setup.log.info(
      { event: 'federation-retired', federation: name, fingerprint },
      `No longer serving the earlier file of ${name} (fingerprint ${fingerprint}).`,
    );
    room.close();
    this.#setup.evict(room);
  }

  #named(name: string): Room[] {
    return this.all.filter((room) => room.members.federation.name === name);
  }

  #open(members: Members, own: Exchanger): Room {
    const { name } = members.federation;
    const totals = this.#totals.get(name) ?? { roundsAnswered: 0, holdersDeparted: 0, runsEnded: new Map() };
    this.#totals.set(name, totals);
    const elsewhere = (holder: string): Connection | undefined =>
      this.#named(name)
        .find((other) => other !== room && other.connectionOf(holder))
        ?.connectionOf(holder);
    const room = new Room(members, {
      ...this.#setup,
      own,
      totals,
      elsewhere,
      runEnded: () => this.retireUnused(),
    });
    return room;
  }
}

/** `serving` is how many files there were before, which is 0 at the start. */
function checkFiles(files: readonly Members[], key: PrivateKey, serving: number): void {
  if (files.length === 0) throw new InputError('An aggregator needs at least one federation.');
  if (files.length < serving)
    throw new InputError(`A reload needs a file for each of the ${serving} federations.`);
  files.forEach(({ federation: { name, aggregator }, digest }, place) => {
    if (aggregator.key !== key.publicKey) {
      throw new InputError(
        `The key ${key.publicKey} is not the aggregator's key of "${name}". Use the key that its file lists.`,
      );
    }
    if (serving === 0 && files.slice(0, place).some((earlier) => sameBytes(earlier.digest, digest))) {
      throw new InputError(
        `Two federations are called "${name}", and their files are the same. Give it once.`,
      );
    }
  });
}

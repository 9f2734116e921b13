// The real aggregator and agents, as simulated processes that a schedule's faults strike.
import { Relay } from '@blindmeans/aggregator/relay';
import { Holder } from '@blindmeans/client/agent/holder';
import type { Caller } from '@blindmeans/client/connection/link';
import { LEDGER_FILE, readStoredLedger } from '@blindmeans/client/ledger/ledger-file';
import { formatEntry, parseLedger } from '@blindmeans/client/ledger/ledger-format';
import type { Allowances } from '@blindmeans/client/ledger/ledger';
import { type Books, openBooks } from '@blindmeans/client/ledger/state-folder';
import { type Random, seededRandom } from '@blindmeans/numerics/random';
import type { Source } from '@blindmeans/privacy/holder';
import type { Platform } from '@blindmeans/protocol/platform';
import type { Cast } from '../federation/cast.ts';
import { type Ciphers, type Company, companyOf } from './company.ts';
import { FakeClock } from './fake-clock.ts';
import { DiskError, FaultyDisk } from './faulty-disk.ts';
import { Process, faultyWires } from './network.ts';
import { ONE_HOT_COLUMNS, noiseStream, oneHotVector } from './one-hot.ts';
import { Referee } from './referee.ts';
import type { Fault, FrameFault, PartyFault, Schedule, Victim } from './schedule.ts';
import { type Tap, tapped } from './tap.ts';

/** Each planned run costs 1. The run that tests recovery costs this, which is always left over. */
export const RECOVERY_EPSILON = 0.5;

/** How soon a service manager starts an agent again that could not write its ledger at its start. */
const RESTART_MS = 5000;

interface Life<Party> {
  readonly process: Process;
  readonly party: Party;
}

export class World {
  /** Nothing here does real I/O, so a turn of the event loop for each timer would only cost time. */
  readonly clock = new FakeClock((resume) => process.nextTick(resume));
  readonly referee = new Referee();
  readonly cast: Cast;
  readonly analysts = new Set<Life<AbortController>>();
  /** How many steps have passed, and which faults have struck. */
  steps = 0;
  readonly struck: Fault[] = [];
  readonly #schedule: Schedule;
  readonly #company: Company;
  readonly #allowances: Allowances;
  readonly #random: Random;
  #faults: Fault[];
  #aggregator: Life<Relay>;
  /** A holder has no party until it has opened its ledger. */
  readonly #holders: Life<Holder | undefined>[] = [];
  readonly #disks: FaultyDisk[];
  readonly #openSnapshots = new Set<{ process: Process }>();
  #extraRuns = 0;

  constructor(schedule: Schedule, ciphers: Ciphers) {
    this.#schedule = schedule;
    this.#random = seededRandom(schedule.seed, 'world');
    this.#faults = [...schedule.faults];
    this.#company = companyOf(schedule, ciphers);
    this.cast = this.#company.cast;
    this.#allowances = { budget: schedule.affordable + RECOVERY_EPSILON, budgetDelta: 0 };
    const { line } = formatEntry({ allow: this.#allowances, time: '' }, '');
    this.#disks = this.cast.holders.map(
      () => new FaultyDisk(this.clock, this.#random, { [LEDGER_FILE]: line }),
    );
    this.#aggregator = this.#startAggregator();
    this.#disks.forEach((_, holder) => void this.#startHolder(holder));
  }

  /** Nobody is in a run, and nobody holds on to rows. */
  get idle(): boolean {
    return (
      this.#aggregator.party.status.rooms[0].runsInFlight === 0 &&
      this.#holders.every(({ party }) => party?.runsInFlight === 0) &&
      [...this.#openSnapshots].every(({ process }) => !process.alive)
    );
  }

  get allConnected(): boolean {
    const { process, party } = this.#aggregator;
    const online = process.alive ? party.status.rooms[0].holdersOnline : 0;
    return online === this.#holders.length && this.#holders.every((holder) => holder.process.alive);
  }

  /** No more faults strike, and the run that tests recovery may be charged. */
  calm(): void {
    this.#faults = [];
    this.#extraRuns = 1;
    for (const disk of this.#disks) disk.mend();
  }

  async close(): Promise<void> {
    this.#aggregator.party.close();
    await Promise.all(this.#holders.map(async ({ party }) => party?.close()));
    for (const [holder, disk] of this.#disks.entries()) {
      this.referee.seen.failedWrites += disk.failedWrites;
      this.#checkLedger(holder);
    }
  }

  callerFor(process: Process, tap: Tap = { sent() {} }): Caller {
    const weather = { clock: this.clock, random: this.#random, nextFault: () => this.#step(true) };
    return {
      platform: this.#platformFor(process, tap),
      members: this.#company.members,
      dial: async () => {
        const server = this.#aggregator;
        if (!server.process.alive || !process.alive) throw new Error('Connection refused.');
        const [near, far] = faultyWires(weather, [process, server.process]);
        server.party.accept(far);
        return near;
      },
    };
  }

  #platformFor(process: Process, tap: Tap): Platform {
    const whileAlive: Tap = { ...tap, sent: (message) => process.alive && tap.sent(message) };
    return {
      clock: process.clock,
      random: this.#random,
      primitives: tapped(this.#company.primitives, whileAlive),
    };
  }

  #startAggregator(): Life<Relay> {
    const process = new Process(this.clock);
    const party = new Relay({
      federations: [this.cast.federation],
      key: this.cast.aggregator,
      platform: this.#platformFor(process, {
        sent: (sent) => {
          if (sent.type === 'answer') this.referee.answered(sent);
          if (sent.type === 'invite') this.referee.invited(sent.run, this.clock.now);
        },
      }),
      noise: () => noiseStream(this.#schedule.seed, 'aggregator'),
    });
    return { process, party };
  }

  /** The real ledger, on a disk that the faults strike. */
  async #startHolder(holder: number): Promise<void> {
    const process = new Process(this.clock);
    this.#holders[holder] = { process, party: undefined };
    const disk = this.#disks[holder].mount({
      step: () => this.#work(process),
      moment: () => this.#moment(process),
    });
    try {
      const books = await openBooks(disk, await readStoredLedger(disk), this.#allowances);
      if (process.alive) this.#holders[holder] = { process, party: this.#holderOn(holder, process, books) };
    } catch (error) {
      this.referee.require(error instanceof DiskError, `Holder ${holder} would not start: ${String(error)}`);
      if (error instanceof DiskError && process.alive) this.#strike(holder, 'kill', RESTART_MS);
    }
  }

  #holderOn(holder: number, process: Process, { ledger, checkLedger }: Books): Holder {
    const { seed, affordable, tickMs } = this.#schedule;
    const [disk, { referee }] = [this.#disks[holder], this];
    const caller = this.callerFor(process, {
      masked: (key) => referee.masked(holder, key),
      sent: (sent) => {
        if (sent.type === 'offer') referee.offered(holder, sent.run, (time) => disk.isFullSince(time));
        if (sent.type !== 'contribution') return;
        const charges =
          disk
            .durable(LEDGER_FILE)
            .toString()
            .match(/"charge".*\n/g)?.length ?? 0;
        referee.contributed(holder, sent, { charges, affordable: affordable + this.#extraRuns });
      },
    });
    return new Holder({
      ...caller,
      key: this.cast.holders[holder],
      source: this.#sourceOf(holder, process),
      ledger,
      checkLedger,
      tickMs,
      saveResult: async (id) => (disk.checkRoom(), id),
      secrets: () => ({ noise: noiseStream(seed, holder), coins: this.#random }),
      log: {
        info() {},
        warn: ({ event, reason }) => {
          if (event !== 'run-refused' && event !== 'run-failed') return;
          const excuse =
            event === 'run-refused' ? /of the budget/ : disk.hasFaulted && /No space|write failed/;
          referee.require(
            excuse && excuse.test(String(reason)),
            `Holder ${holder} refused an honest run: ${reason}`,
          );
        },
      },
    });
  }

  /** After all its faults and mending, a ledger must be whole, with no run in it twice. */
  #checkLedger(holder: number): void {
    try {
      const { charges, torn } = parseLedger(this.#disks[holder].durable(LEDGER_FILE), LEDGER_FILE);
      const [runs, spent] = [
        new Set(charges.map(({ id }) => id)),
        charges.reduce((sum, run) => sum + run.epsilon, 0),
      ];
      this.referee.require(
        !torn && runs.size === charges.length,
        `Holder ${holder}'s ledger is torn, or repeats a run.`,
      );
      this.referee.require(spent <= this.#allowances.budget, `Holder ${holder} overspent.`);
    } catch (error) {
      this.referee.require(false, String(error));
    }
  }

  #sourceOf(holder: number, process: Process): Source {
    return {
      columns: ONE_HOT_COLUMNS,
      snapshot: async () => {
        const [snapshot, asked] = [{ process }, new Set<string>()];
        this.#openSnapshots.add(snapshot);
        return {
          parts: () => [],
          aggregate: async (query) => {
            const text = JSON.stringify(query);
            this.referee.require(!asked.has(text), `Holder ${holder} evaluated a round twice.`);
            asked.add(text);
            await this.#work(process);
            return oneHotVector(query, holder);
          },
          close: async () => void this.#openSnapshots.delete(snapshot),
        };
      },
    };
  }

  /** A step that takes a moment, and never ends if its process dies. */
  #work(process: Process): Promise<void> {
    this.#step(false);
    return this.#moment(process);
  }

  #moment(process: Process): Promise<void> {
    return new Promise((resume) => process.clock.after(1 + this.#random.below(10), resume));
  }

  /** Strikes the parties whose faults are due. If the step is a frame, returns a fault that is due for it. */
  #step(isFrame: boolean): { kind: FrameFault; ms: number } | undefined {
    const now = this.steps++;
    const fault = this.#faults.find(
      (each) => each.step <= now && (isFrame || 'victim' in each || 'disk' in each),
    );
    if (!fault) return undefined;
    this.#faults.splice(this.#faults.indexOf(fault), 1);
    this.struck.push(fault);
    if ('disk' in fault) {
      if (fault.kind === 'disk-full') this.#disks[fault.disk].fill(fault.ms);
      else this.#disks[fault.disk].failNextWrite();
      return undefined;
    }
    if (!('victim' in fault)) return fault;
    // A kill can fall between any two frames, but a signal is handled only between tasks.
    const strike = (): void => this.#strike(fault.victim, fault.kind, fault.ms);
    if (fault.kind === 'stop') this.clock.after(0, strike);
    else strike();
    return undefined;
  }

  #strike(victim: Victim, kind: PartyFault, downMs: number): void {
    if (victim === 'analyst') {
      const [oldest] = this.analysts;
      if (kind !== 'stop') oldest?.process.die(kind === 'power-cut');
      return oldest?.party.abort();
    }
    const { process, party } = victim === 'aggregator' ? this.#aggregator : this.#holders[victim];
    if (kind === 'stop' && process.alive) void party?.close();
    // Checked after that, since another fault can kill a party while it says goodbye.
    if (!process.alive) return;
    process.die(kind === 'power-cut');
    if (kind === 'power-cut' && victim !== 'aggregator') this.#disks[victim].cutPower();
    this.clock.after(downMs, () => {
      if (victim === 'aggregator') this.#aggregator = this.#startAggregator();
      else void this.#startHolder(victim);
    });
  }
}

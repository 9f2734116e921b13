// What a fault simulation plays: a federation, some runs, and what goes wrong when. Plain data, made from a seed.
import { seededRandom } from '@blindmeans/numerics/random';

/**
 * What happens to the frame in hand. `cut` closes its connection; after `mute` that carries nothing more, and
 * neither end is told.
 */
const FRAME_FAULTS = ['drop', 'duplicate', 'reorder', 'corrupt', 'cut', 'mute', 'delay'] as const;
export type FrameFault = (typeof FRAME_FAULTS)[number];

/** `kill` closes a process's sockets, as kill -9 does; `power-cut` leaves them silent; `stop` is SIGTERM. */
const PARTY_FAULTS = ['kill', 'power-cut', 'stop'] as const;
export type PartyFault = (typeof PARTY_FAULTS)[number];

/** A holder's disk has no room for `ms`, or fails the next write to the ledger. */
const DISK_FAULTS = ['disk-full', 'write-error'] as const;
export type DiskFault = (typeof DISK_FAULTS)[number];

export type Victim = 'aggregator' | 'analyst' | number;

/** A step is a frame sent (heartbeats aside), a query evaluated, or either side of a write to a ledger. */
export type Fault =
  | { readonly step: number; readonly kind: FrameFault; readonly ms: number }
  /** A holder or the aggregator starts again after `ms`. */
  | { readonly step: number; readonly kind: PartyFault; readonly victim: Victim; readonly ms: number }
  | { readonly step: number; readonly kind: DiskFault; readonly disk: number; readonly ms: number };

export interface PlannedRun {
  readonly startMs: number;
  readonly rounds: number;
}

export interface Schedule {
  readonly seed: number;
  readonly holders: number;
  readonly minHolders: number;
  readonly noise: 'aggregator' | 'holders';
  /** How many of the runs each holder can afford. */
  readonly affordable: number;
  /** The analysts' patience and the holders' tick, if any. */
  readonly patienceMs?: number;
  readonly tickMs?: number;
  readonly runs: readonly PlannedRun[];
  readonly faults: readonly Fault[];
}

/** On both sides of the heartbeat, the handshake's deadline, and the wait. */
const DURATIONS_MS = [0, 20, 300, 4000, 12_000, 29_000, 33_000, 70_000];

export function scheduleOf(seed: number): Schedule {
  const random = seededRandom(seed, 'schedule');
  const pick = <T>(items: readonly T[]): T => items[random.below(items.length)];
  const holders = 2 + random.below(3);
  const noise = random.below(5) === 0 ? 'holders' : 'aggregator';
  const runs = Array.from({ length: 1 + random.below(3) }, () => ({
    startMs: pick([0, 0, 30, 1000, 45_000]),
    rounds: 1 + random.below(4),
  }));
  // About as many as there are when nothing goes wrong.
  const steps = runs.reduce(
    (sum, { rounds }) => sum + 9 + 7 * holders + rounds * (2 + 3 * holders),
    5 * holders,
  );
  const faults = Array.from({ length: 1 + random.below(6) }, (): Fault => {
    const [step, ms] = [random.below(steps), pick(DURATIONS_MS)];
    if (random.below(3) > 0) return { step, kind: pick(FRAME_FAULTS), ms };
    const victim = pick<Victim>(['aggregator', 'analyst', ...Array(holders).keys()]);
    return { step, kind: pick(PARTY_FAULTS), victim, ms };
  });
  const minHolders = noise === 'holders' ? holders : 1 + random.below(holders);
  const affordable = random.below(3) === 0 ? 1 + random.below(runs.length) : runs.length;
  for (let count = pick([0, 0, 1, 2]); count > 0; count--) {
    const [step, disk] = [random.below(steps), random.below(holders)];
    faults.push({ step, kind: pick(DISK_FAULTS), disk, ms: pick(DURATIONS_MS) });
    // Alone, a crash seldom falls while the same holder's ledger is being written or mended.
    if (random.below(3) > 0) continue;
    faults.push({
      step: step + random.below(8 * holders),
      kind: pick(PARTY_FAULTS),
      victim: disk,
      ms: pick(DURATIONS_MS),
    });
  }
  return {
    seed,
    holders,
    minHolders,
    noise,
    affordable,
    patienceMs: random.below(5) === 0 ? pick([2000, 20_000]) : undefined,
    tickMs: random.below(8) === 0 ? pick([10, 250]) : undefined,
    runs,
    faults: faults.sort((a, b) => a.step - b.step),
  };
}

// A holder of a simulation: the real agent, without a ledger across runs. Each run's own budget still binds.
import { Holder } from '@blindmeans/client/agent/holder';
import type { Caller } from '@blindmeans/client/connection/link';
import { type Random, seededRandom, systemRandom } from '@blindmeans/numerics/random';
import type { Source } from '@blindmeans/privacy/holder';
import type { PrivateKey } from '@blindmeans/protocol/identity';

/** Everything that one holder needs but its rows. */
export interface Seat extends Caller {
  readonly index: number;
  readonly key: PrivateKey;
  /** With the websocket transport, where the aggregator listens. */
  readonly url?: string;
}

export interface SimulatedHolder {
  /** Sets the seed of the runs that open after it has resolved. */
  reseed(seed: number | undefined): void | Promise<void>;
  close(): Promise<void>;
}

/** Resolves once the holder is connected. */
export async function startSimulatedHolder(seat: Seat, source: Source): Promise<SimulatedHolder> {
  let seed: number | undefined;
  const stream = (purpose: string): Random =>
    seed === undefined ? systemRandom() : seededRandom(seed, purpose);
  const holder = new Holder({
    ...seat,
    source,
    ledger: { reserve: () => ({ charge: async () => {}, release() {} }) },
    saveResult: async (id) => id,
    // The first holder's coins are those of a local run, so that one holder of all the rows repeats it.
    secrets: () => ({
      noise: stream(`noise share ${seat.index}`),
      coins: stream(seat.index === 0 ? 'coins' : `coins ${seat.index}`),
    }),
  });
  await holder.connected;
  return { reseed: (next) => void (seed = next), close: () => holder.close() };
}

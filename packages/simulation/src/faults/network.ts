// Simulated processes, and the unreliable connections between them.
import type { Random } from '@blindmeans/numerics/random';
import type { Cancel, Clock, Wire } from '@blindmeans/protocol/platform';
import { TAG_BYTES } from '@blindmeans/protocol/primitives';
import { wirePair } from '../federation/memory-wire.ts';
import type { FakeClock } from './fake-clock.ts';
import type { FrameFault } from './schedule.ts';

const HEARTBEAT_BYTES = 1 + TAG_BYTES;
const MOST_LATENCY_MS = 8;

/** One life of a party. Once it is dead, its timers never fire and nothing that it sends arrives. */
export class Process {
  alive = true;
  readonly clock: Clock;
  readonly #timers: Cancel[] = [];
  readonly #sockets: { readonly wire: Wire; mute(): void }[] = [];

  constructor(clock: Clock) {
    this.clock = {
      after: (ms, action) => {
        const cancel = this.alive ? clock.after(ms, action) : () => {};
        this.#timers.push(cancel);
        return cancel;
      },
      time: () => clock.time(),
    };
  }

  own(wire: Wire, mute: () => void): Wire {
    this.#sockets.push({ wire, mute });
    return {
      ...wire,
      listen: (listener) =>
        wire.listen({ ...listener, closed: (code) => this.alive && listener.closed(code) }),
    };
  }

  die(silently: boolean): void {
    this.alive = false;
    for (const cancel of this.#timers) cancel();
    for (const socket of this.#sockets) {
      if (silently) socket.mute();
      socket.wire.close();
    }
  }
}

export interface Weather {
  readonly clock: FakeClock;
  readonly random: Random;
  /** Called for each frame but a heartbeat. */
  nextFault(): { readonly kind: FrameFault; readonly ms: number } | undefined;
}

/** A connection whose frames arrive a little late and in order, unless a fault says otherwise. */
export function faultyWires(weather: Weather, processes: readonly [Process, Process]): [Wire, Wire] {
  const { clock, random } = weather;
  const clearAt = [0, 0];
  const heldBack: ((() => void) | undefined)[] = [];
  let muted = false;

  const wires = wirePair((arrive, from, frame) => {
    const deliver = (action: () => void, delay = 0): void => {
      clearAt[from] = Math.max(clearAt[from], clock.now + delay + 1 + random.below(MOST_LATENCY_MS));
      if (!muted) clock.after(clearAt[from] - clock.now, action);
    };
    const fault = frame && frame.length > HEARTBEAT_BYTES ? weather.nextFault() : undefined;
    const overtaken = heldBack[from];
    heldBack[from] = undefined;
    switch (fault?.kind) {
      case 'drop':
        break;
      case 'reorder':
        heldBack[from] = arrive;
        break;
      case 'mute':
        muted = true;
        break;
      case 'cut':
        for (const wire of wires) wire.close();
        break;
      case 'duplicate':
        deliver(arrive);
        deliver(arrive);
        break;
      default:
        if (frame && fault?.kind === 'corrupt') frame[random.below(frame.length)] ^= 1 << random.below(8);
        deliver(arrive, fault?.kind === 'delay' ? fault.ms : 0);
    }
    if (overtaken) deliver(overtaken);
  });
  const mute = (): void => void (muted = true);
  return [processes[0].own(wires[0], mute), processes[1].own(wires[1], mute)];
}

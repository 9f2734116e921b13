import { systemRandom } from '@blindmeans/numerics/random';
import type { Clock, Platform } from '@blindmeans/protocol/platform';
import { nodePrimitives } from './node-primitives.ts';

const systemClock: Clock = {
  after(ms, action) {
    if (ms === 0) {
      const immediate = setImmediate(action);
      return () => clearImmediate(immediate);
    }
    const timer = setTimeout(action, ms);
    return () => clearTimeout(timer);
  },
  time: () => performance.now(),
};

/** Real time, the system's CSPRNG, and OpenSSL. */
export function nodePlatform(): Platform {
  return { clock: systemClock, random: systemRandom(), primitives: nodePrimitives };
}

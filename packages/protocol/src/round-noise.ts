// A round's noise, as the aggregator and the holders handle it.
import type { NoiseSegment } from '@blindmeans/privacy/wire';
import { integerBytes } from './bytes.ts';
import type { Federation } from './federation.ts';
import { type Clock, pause } from './platform.ts';
import type { Primitives } from './primitives.ts';
import { type RingVector, addIntegers } from './ring.ts';

/** Some tens of milliseconds of sampling. */
const SLICE_ENTRIES = 2 ** 16;

/** What a holder sends to say which noise it priced its contribution at. */
export function noiseDigest(primitives: Primitives, segments: readonly NoiseSegment[]): Uint8Array {
  const numbers = segments.flatMap(({ length, noise }) =>
    noise.law === 'gaussian' ? [length, 0, noise.sigma, 1] : [length, 1, noise.numerator, noise.denominator],
  );
  return primitives.sha256(integerBytes(numbers));
}

/** With holder noise, how many holders' shares must add up to the whole noise. */
export function honestHolders({ holders, colluders = 0 }: Federation): number {
  return holders.length - colluders;
}

/** Adds `draw`'s noise to every entry, in order, pausing between slices for as long as it is still `wanted`. */
export async function addNoise(
  clock: Clock,
  vector: RingVector,
  segments: readonly NoiseSegment[],
  draw: (segments: readonly NoiseSegment[]) => Float64Array,
  wanted: () => boolean,
): Promise<void> {
  let first = 0;
  for (const slice of slicesOf(segments)) {
    if (first > 0) await pause(clock);
    if (!wanted()) throw new Error('The round was given up before its noise was drawn.');
    const values = draw(slice);
    addIntegers(vector, values, first);
    first += values.length;
  }
}

function* slicesOf(segments: readonly NoiseSegment[]): Generator<NoiseSegment[]> {
  let slice: NoiseSegment[] = [];
  let room = SLICE_ENTRIES;
  for (const { length, noise } of segments) {
    for (let left = length; left > 0;) {
      const taken = Math.min(left, room);
      slice.push({ length: taken, noise });
      left -= taken;
      if ((room -= taken) > 0) continue;
      yield slice;
      [slice, room] = [[], SLICE_ENTRIES];
    }
  }
  if (slice.length > 0) yield slice;
}

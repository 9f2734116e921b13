// Inputs whose sum shows what went wrong. In round r, holder h adds 1 to an entry that is its alone for that round.
// With the noise taken off, a 0 is a lost contribution, a 2 a repeated one, a 1 elsewhere a stale one,
// and a huge value a mask that did not cancel.
import { type Random, seededRandom } from '@blindmeans/numerics/random';
import type { Round } from '@blindmeans/privacy/holder';
import type { Query } from '@blindmeans/privacy/mechanism';
import { drawNoise, drawNoiseShare } from '@blindmeans/privacy/wire';
import type { Federation } from '@blindmeans/protocol/federation';
import { honestHolders } from '@blindmeans/protocol/round-noise';

export const ONE_HOT_COLUMNS = [{ name: 'holder', min: 0, max: 255, integer: true }];

/** Each holder has one row, which holds its own index. */
export function oneHotQuery(holders: number, round: number): Query {
  const groups = Array.from({ length: holders }, (_, holder) => (round - 1) * holders + holder);
  return {
    kind: 'histogram',
    axes: [{ by: 'width', feature: 0, start: 0, width: 1, bins: holders, groups }],
  };
}

export function oneHotVector(query: Query, holder: number): Float64Array {
  const groups = (query.kind === 'histogram' && query.axes[0].groups) || [];
  const vector = new Float64Array(Math.max(...groups) + 1);
  vector[groups[holder]] = 1;
  return vector;
}

/** Every run of a schedule draws the same noise, so that its analyst can be checked exactly. */
export function noiseStream(seed: number, party: 'aggregator' | number): Random {
  return seededRandom(seed, `noise of ${party}`);
}

/** Gives each round of one run, in order, with its noise taken off. */
export function noiseRemover(seed: number, federation: Federation): (round: Round) => number[] {
  const adders = federation.noise === 'holders' ? [...federation.holders.keys()] : (['aggregator'] as const);
  const streams = adders.map((party) => noiseStream(seed, party));
  return ({ batch: { segments }, answers }) => {
    const noises = streams.map((stream) =>
      federation.noise === 'holders'
        ? drawNoiseShare(segments, honestHolders(federation), stream)
        : drawNoise(segments, stream),
    );
    return Array.from(answers[0].values, (value, i) =>
      noises.reduce((rest, noise) => rest - noise[i], value),
    );
  };
}

import type { Random } from '@blindmeans/numerics/random';
import { z } from 'zod';
import { MAX_NOISE_PARAMETER, discreteGaussian, discreteLaplace, polya } from './samplers.ts';

/**
 * A discrete Gaussian of variance σ² is, within a factor 1 ± 2e-34 per value, a continuous one of variance
 * σ² - 4 followed by randomised rounding. So continuous accounting holds once this much is set aside.
 * protocol/rounding.md derives this, and the claim about shares below.
 */
export const ROUNDING_VARIANCE = 4;

/** The least σ with σ² above ROUNDING_VARIANCE. */
export const MIN_SIGMA = 3;

/** The least σ of one holder's share. From here, a sum of shares is a discrete Gaussian within 1 ± 1e-269 per value. */
const MIN_SHARE_SIGMA = 8;

const parameter = z.int().min(1).max(MAX_NOISE_PARAMETER);

export const noiseSchema = z.discriminatedUnion('law', [
  z.strictObject({ law: z.literal('gaussian'), sigma: parameter.min(MIN_SIGMA) }),
  z.strictObject({ law: z.literal('laplace'), numerator: parameter, denominator: parameter }),
]);

/** Noise on the integers: a discrete Gaussian, or a discrete Laplace of scale numerator / denominator. */
export type Noise = z.infer<typeof noiseSchema>;

/** A stretch of a round's vector that takes one noise. */
export interface NoiseSegment {
  readonly length: number;
  readonly noise: Noise;
}

export function noiseDeviation(noise: Noise): number {
  if (noise.law === 'gaussian') return noise.sigma;
  return Math.SQRT1_2 / Math.sinh(noise.denominator / (2 * noise.numerator));
}

export function totalLength(segments: readonly NoiseSegment[]): number {
  return segments.reduce((length, segment) => length + segment.length, 0);
}

/** Independent noise for every entry of a round, in order. */
export function drawNoise(segments: readonly NoiseSegment[], random: Random): Float64Array {
  return drawEach(segments, (noise) =>
    noise.law === 'gaussian'
      ? () => discreteGaussian(random, noise.sigma)
      : () => discreteLaplace(random, noise.numerator, noise.denominator),
  );
}

/** One holder's share of a round's noise. Any `honest` shares add up to at least the noise that was paid for. */
export function drawNoiseShare(
  segments: readonly NoiseSegment[],
  honest: number,
  random: Random,
): Float64Array {
  return drawEach(segments, (noise) => {
    if (noise.law === 'gaussian') {
      const sigma = shareSigma(noise.sigma, honest);
      return () => discreteGaussian(random, sigma);
    }
    const { numerator, denominator } = noise;
    return () =>
      polya(random, numerator, denominator, honest) - polya(random, numerator, denominator, honest);
  });
}

/** An integer whose square is at least σ² / honest + 4. The added 1 outweighs both that 4 and any rounding. */
export function shareSigma(sigma: number, honest: number): number {
  return Math.max(MIN_SHARE_SIGMA, Math.ceil(sigma / Math.sqrt(honest)) + 1);
}

function drawEach(
  segments: readonly NoiseSegment[],
  samplerOf: (noise: Noise) => () => number,
): Float64Array {
  const values = new Float64Array(totalLength(segments));
  let next = 0;
  for (const { length, noise } of segments) {
    const draw = samplerOf(noise);
    for (const end = next + length; next < end; next++) values[next] = draw();
  }
  return values;
}

// The law of the Laplace noise on whole counts, and bounds on sums of it.
//
// Holders who add the noise in shares add more than was paid for. The law is then the difference of two negative
// binomials whose `shape` is the ratio of the variances; shape 1 is the discrete Laplace itself.
import { largestWhere } from '@blindmeans/numerics/bisect';
import type { Answer } from '@blindmeans/privacy/mechanism';
import { z } from 'zod';

export const shapeSchema = z.number().min(1).max(1e6);

export const laplaceNoiseSchema = z.strictObject({
  scale: z.number().positive().max(1e15),
  shape: shapeSchema,
});

export type LaplaceNoise = z.infer<typeof laplaceNoiseSchema>;

/** The variance of a discrete Laplace of this scale. */
export function laplaceVariance(scale: number): number {
  return 0.5 / Math.sinh(0.5 / scale) ** 2;
}

/** The inverse of `laplaceVariance`. */
export function laplaceScale(variance: number): number {
  return 0.5 / Math.asinh(Math.sqrt(0.5 / variance));
}

export function laplaceNoiseOf({ scale, deviation }: Answer): LaplaceNoise {
  const ratio = deviation ** 2 / laplaceVariance(scale);
  // With a huge ε both variances underflow, and there is no noise to speak of.
  return { scale, shape: ratio > 1 + 1e-9 && ratio < Infinity ? ratio : 1 };
}

/** An answer's variance, kept above 0 so that it can be divided by. */
export function varianceOf({ deviation }: Answer): number {
  return Math.max(1e-24, deviation ** 2);
}

/** A whole number that the sum of `terms` independent noises exceeds with probability at most `tail`. */
export function sumBound({ scale, shape }: LaplaceNoise, terms: number, tail: number): number {
  if (terms === 0) return 0;
  const rate = 1 / scale;
  const parts = terms * shape;
  // One discrete Laplace reaches x with probability exp(-x rate) / (1 + exp(-rate)).
  const reached =
    parts === 1 ? -Math.log(tail * (1 + Math.exp(-rate))) * scale : chernoffBound(rate, parts, tail);
  return Math.max(0, Math.ceil(reached) - 1);
}

/** The least over t of (ln E exp(t X) - ln tail) / t, which X reaches with probability at most `tail`. */
function chernoffBound(rate: number, parts: number, tail: number): number {
  const logGap = (x: number): number => Math.log(-Math.expm1(-x));
  const excess = (t: number): number =>
    parts * (2 * logGap(rate) - logGap(rate - t) - logGap(rate + t)) - Math.log(tail);
  const slope = (t: number): number => parts * (1 / Math.expm1(rate - t) - 1 / Math.expm1(rate + t));
  const best = largestWhere((t) => t * slope(t) <= excess(t), 0, rate * (1 - 1e-9));
  return excess(best) / best;
}

/** The two-sided interval around a sum of `terms` noisy counts. */
export function sumInterval(
  noise: LaplaceNoise,
  sum: number,
  terms: number,
  level: number,
): [number, number] {
  const bound = sumBound(noise, terms, (1 - level) / 2);
  return [sum - bound, sum + bound];
}

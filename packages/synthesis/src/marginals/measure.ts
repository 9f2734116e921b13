// Noisy marginals, and what can be worked out from several of them.
import { type Attribute, marginalQuery } from '@blindmeans/engine/attributes';
import { InputError } from '@blindmeans/errors/index';
import { cellCount } from '@blindmeans/numerics/row-major';
import { sum } from '@blindmeans/numerics/vectors';
import { type Curator, MAX_ROUND_LENGTH, type MeasureOptions } from '@blindmeans/privacy/mechanism';
import type { Factor, Scope } from '../graph/factor.ts';

/** Counts over `scope`, each with independent noise. */
export interface Reading extends Factor {
  /** The standard deviation of that noise. */
  readonly deviation: number;
}

/** At a huge epsilon the deviation of whole-number noise underflows to 0, and readings are weighted by its inverse. */
const LEAST_DEVIATION = 1e-6;

/** One round. A single `share` is split equally; a list gives each marginal its own. */
export async function measureMarginals(
  curator: Curator,
  attributes: readonly Pick<Attribute, 'axis'>[],
  scopes: readonly Scope[],
  share: number | readonly number[],
  options: MeasureOptions,
): Promise<Reading[]> {
  const answers = await curator.measure(
    scopes.map((scope, i) => ({
      query: marginalQuery(scope.map((column) => attributes[column])),
      share: typeof share === 'number' ? share / scopes.length : share[i],
    })),
    options,
  );
  return answers.map(({ values, deviation }, i) => ({
    scope: scopes[i],
    values,
    deviation: Math.max(LEAST_DEVIATION, deviation),
  }));
}

/** The mean size of the noise on a count, given its standard deviation. */
export function meanAbsoluteNoise(law: Curator['law'], deviation: number): number {
  return deviation * (law === 'gaussian' ? Math.sqrt(2 / Math.PI) : Math.SQRT1_2);
}

/** For a plan: refuses marginals that are too many cells for one round. */
export function demandMeasurable(scopes: readonly Scope[], sizes: readonly number[], advice: string): void {
  const cells = sum(scopes.map((scope) => cellCount(scope, sizes)));
  if (cells <= MAX_ROUND_LENGTH) return;
  throw new InputError(`The marginals have ${cells} cells, and the limit is ${MAX_ROUND_LENGTH}. ${advice}`);
}

/** The inverse-variance mean of independent estimates of one number. */
export function pooledEstimate(estimates: readonly { value: number; variance: number }[]): number {
  return (
    sum(estimates.map(({ value, variance }) => value / variance)) /
    sum(estimates.map(({ variance }) => 1 / variance))
  );
}

/** The number of records, from the readings' sums. At least 1. */
export function estimateTotal(readings: readonly Reading[]): number {
  const sums = readings.map(({ values, deviation }) => ({
    value: sum(values),
    variance: values.length * deviation ** 2,
  }));
  return Math.max(1, pooledEstimate(sums));
}

/** Two independent readings of one marginal, as one. */
export function mergeReadings(a: Reading, b: Reading): Reading {
  const weight = b.deviation ** 2 / (a.deviation ** 2 + b.deviation ** 2);
  return {
    scope: a.scope,
    values: a.values.map((value, cell) => weight * value + (1 - weight) * b.values[cell]),
    deviation: a.deviation * Math.sqrt(weight),
  };
}

export function absoluteDistance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let cell = 0; cell < a.length; cell++) total += Math.abs(a[cell] - b[cell]);
  return total;
}

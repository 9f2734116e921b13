// What a release costs when neighbours differ by one person, who stands behind as many as g records.
//
// Such neighbours are joined by g steps of one record each. Along them the log-ratios of an ε-DP release add up, and so
// do their ranges, to gε; and a μ-GDP release is gμ-GDP (Dong, Roth and Su, "Gaussian Differential Privacy"). For a sum
// that is the same as multiplying L1 and L2 by g. It holds for a central operation too, since each is private on every
// table. Strengths here are those for one record, so whatever is derived from them shows the noise that is really added.
import { InputError } from '@blindmeans/errors/index';
import { recordsPerPerson } from '@blindmeans/table/people/person';
import type { Budget } from './budget.ts';
import { type Guarantee, costOf, strengthOf } from './cost.ts';

export const NO_SAMPLING_FOR_GROUPS =
  'sampling saves Gaussian noise only if a person has one record, and "maxRows" or "holders" allows more.';

/** The cost to the run of a release from a Poisson sample of `rate`; 1 is all the records. */
export function costToRun(budget: Budget, guarantee: Guarantee, strength: number, rate = 1): number {
  const g = groupSize(budget, rate);
  // The sampled release is itself pure for one record, and the steps are taken after the sampling.
  if (budget.accounting.kind === 'pure') return g * costOf(budget.accounting, guarantee, strength, rate);
  return costOf(budget.accounting, guarantee, growth(guarantee, g) * strength, rate);
}

/** The inverse of `costToRun`. */
export function strengthForRun(budget: Budget, guarantee: Guarantee, cost: number, rate = 1): number {
  const g = groupSize(budget, rate);
  if (budget.accounting.kind === 'pure') return strengthOf(budget.accounting, guarantee, cost / g, rate);
  return strengthOf(budget.accounting, guarantee, cost, rate) / growth(guarantee, g);
}

function growth(guarantee: Guarantee, g: number): number {
  return guarantee === 'gaussian' ? g * g : g;
}

function groupSize({ person, accounting }: Budget, rate: number): number {
  const g = recordsPerPerson(person);
  if (g === 1 || rate === 1 || accounting.kind === 'pure') return g;
  throw new InputError(`This batch cannot be sampled: ${NO_SAMPLING_FOR_GROUPS}`);
}

// Bayes' rule for one unknown with a standard normal prior, on a grid of its values.
import { largest, sum } from '@blindmeans/numerics/vectors';

/** The probability of each of the equally spaced `values`, given the log-likelihood of each. */
export function posteriorOver(values: readonly number[], logLikelihoods: readonly number[]): number[] {
  const logs = values.map((z, i) => logLikelihoods[i] - (z * z) / 2);
  const top = largest(logs);
  const weights = logs.map((log) => Math.exp(log - top));
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/** The log-likelihood, less a constant, of `count` centred normals of this variance whose squares add to `squares`. */
export function normalLogLikelihood(squares: number, variance: number, count = 1): number {
  return -(squares / variance + count * Math.log(variance)) / 2;
}

// What clipping offsets to a radius does to a round Gaussian cluster, so that it can be undone. Radii are in spreads.
import { mean } from '@blindmeans/numerics/vectors';

/** The standard normal's quantiles at 1/16, 3/16, ... 15/16. */
const NORMAL_QUANTILES = [-1.534, -0.887, -0.489, -0.157, 0.157, 0.489, 0.887, 1.534];

export interface Clipping {
  /** The mean of min(1, radius / distance) over the rows: what a tally of factors measures. */
  factor(radius: number): number;
  /** How far the mean clipped offset moves, for each unit that the cluster moves. */
  slope(radius: number): number;
}

export function clippingIn(dimensions: number): Clipping {
  // Equally likely distances. The cube root of a chi-squared is close to normal (Wilson and Hilferty).
  const variance = 2 / (9 * dimensions);
  const distances = NORMAL_QUANTILES.map((z) => (1 - variance + z * Math.sqrt(variance)) ** 1.5);
  // A clipped offset does not change as the cluster moves along it, which is one direction of the d.
  const across = 1 - 1 / dimensions;
  return {
    factor: (radius) => mean(distances.map((distance) => Math.min(1, radius / distance))),
    slope: (radius) =>
      mean(distances.map((distance) => (distance <= radius ? 1 : (across * radius) / distance))),
  };
}

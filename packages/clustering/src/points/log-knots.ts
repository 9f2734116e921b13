// The signed log as a piecewise-linear map, which every holder works out to the same bits. A logarithm would not be.
import type { Knots } from '@blindmeans/kernels/lattice';
import { signedExp, signedLog } from '@blindmeans/numerics/signed-log';
import { clamp, range } from '@blindmeans/numerics/vectors';

/** Knots h apart on the log scale are off by at most h² / 8: here 0.1% of the value. */
const FINE_STEP = 0.09;

/** Few enough for many logged columns in one SQL statement. From 0 to a million, the error is then 1%. */
const MOST_STRETCHES = 48;
const LEAST_STRETCHES = 4;

/** Knots for the values whose logs run from `low` to `high`. */
export function logKnots(low: number, high: number): Knots {
  const stretches = clamp(Math.ceil((high - low) / FINE_STEP), LEAST_STRETCHES, MOST_STRETCHES);
  const even = range(stretches + 1).map((i) => signedExp(low + (i / stretches) * (high - low)));
  // The curve changes its bend at 0, and many rows are often there.
  const values = [...even, ...(low < 0 && high > 0 ? [0] : [])].map((x) => clamp(x, -1e100, 1e100) + 0);
  const xs = [...new Set(values)].sort((a, b) => a - b);
  if (xs.length === 1) xs.unshift(xs[0] - Math.max(1, Math.abs(xs[0])));
  return { xs, ys: xs.map(signedLog) };
}

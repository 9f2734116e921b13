import { seededRandom } from '@blindmeans/numerics/random';
import { mean, range } from '@blindmeans/numerics/vectors';
import { expect, it } from 'vitest';
import { clippingIn } from './clipping.ts';
import { withSpread } from './update-spread.ts';

/** A round Gaussian cluster of spread 1 about the origin. */
function rowsIn(d) {
  const random = seededRandom(d);
  return range(4000).map(() => range(d).map(() => random.normal() / Math.sqrt(d)));
}

const factorOf = (row, radius) => Math.min(1, radius / Math.hypot(...row));

it.each([1, 2, 5, 30])('predicts what clipping does to drawn rows in %d dimensions', (d) => {
  const rows = rowsIn(d);
  const SHIFT = 0.02;
  for (const radius of [0.4, 0.8, 1.5]) {
    const meanOffset = (shift) =>
      mean(rows.map(([x, ...rest]) => (x + shift) * factorOf([x + shift, ...rest], radius)));
    const slope = (meanOffset(SHIFT) - meanOffset(-SHIFT)) / (2 * SHIFT);
    expect(Math.abs(clippingIn(d).slope(radius) - slope)).toBeLessThan(0.08);
    expect(clippingIn(d).factor(radius)).toBeCloseTo(mean(rows.map((row) => factorOf(row, radius))), 1.3);
  }
});

it.each([0.4, 1, 1.8])(
  'recovers a spread of 1 from a guess of %d, unless noise drowns the tally',
  (guess) => {
    const rows = rowsIn(5);
    const radius = guess / 2;
    const count = rows.length * mean(rows.map((row) => factorOf(row, radius)));
    const cluster = { size: rows.length, sizeNoise: 1, spread: guess, spreadNoise: 0.7 };
    const seen = withSpread(cluster, { count, countDeviation: 1 }, radius, clippingIn(5));
    expect(Math.abs(Math.log(seen.spread))).toBeLessThan(seen.spreadNoise);
    expect(seen.spreadNoise).toBeLessThan(0.3);
    const unseen = withSpread(cluster, { count, countDeviation: 1e6 }, radius, clippingIn(5));
    expect(unseen.spread).toBeCloseTo(guess, 2);
    expect(unseen.spreadNoise).toBeCloseTo(0.7, 1);
  },
);

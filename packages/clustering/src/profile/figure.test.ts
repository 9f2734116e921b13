import { seededRandom } from '@blindmeans/numerics/random';
import { mean, range } from '@blindmeans/numerics/vectors';
import { expect, it } from 'vitest';
import { Z, ratioOf, shareOf } from './figure.ts';

it.each([
  [300, 20, 100, 25, 0],
  [-40, 5, 50, 10, 0],
  [90, 10, 120, 20, 100],
])(
  "reaches the further end of Fieller's interval, found by search (%#)",
  (s, sNoise, n, nNoise, covariance) => {
    const accepted = range(40_001)
      .map((i) => -10 + i / 2000)
      .filter((m) => (s - m * n) ** 2 <= Z ** 2 * (sNoise ** 2 - 2 * m * covariance + (m * nNoise) ** 2));
    const { estimate, margin } = ratioOf(
      { value: s, deviation: sNoise },
      { value: n, deviation: nNoise },
      covariance,
    );
    expect(estimate).toBe(s / n);
    expect(margin).toBeCloseTo(Math.max(estimate - accepted[0], accepted.at(-1) - estimate), 2);
  },
);

it('gives no margin for a divisor within its noise', () => {
  for (const value of [-5, 0, 29])
    expect(ratioOf({ value: 10, deviation: 1 }, { value, deviation: 10 })).toEqual({
      estimate: 1 / 3,
      margin: null,
    });
});

it('covers a share about 95 times in 100, where the divisor is noisy too', () => {
  const random = seededRandom(1, 'shares');
  const covered = range(3000).map(() => {
    const values = Float64Array.from([450, 30, 20], (count) => count + 15 * random.normal());
    const { estimate, margin } = shareOf({ values, deviation: 15 }, 0, 1);
    return Number(Math.abs(estimate - 0.9) <= margin);
  });
  expect(mean(covered)).toBeGreaterThan(0.945);
  expect(mean(covered)).toBeLessThan(0.985);
});

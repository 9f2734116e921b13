import { seededRandom } from '@blindmeans/numerics/random';
import { dot, mean, range } from '@blindmeans/numerics/vectors';
import { drawNoiseShare } from '@blindmeans/privacy/wire';
import { describe, expect, it } from 'vitest';
import { laplaceNoiseOf, laplaceScale, laplaceVariance, sumBound } from './laplace-noise.ts';
import { MonteCarlo, halfWidthRule } from './monte-carlo.ts';
import { fillWithNoise } from './simulated-noise.ts';

/** The noise that three holders add when any two of their shares must be enough. */
function holderNoise(length, scale) {
  const segments = [{ length, noise: { law: 'laplace', numerator: scale, denominator: 1 } }];
  const shares = range(3).map((holder) => drawNoiseShare(segments, 2, seededRandom(holder)));
  return shares[0].map((x, i) => x + shares[1][i] + shares[2][i]);
}

describe('bounds on sums of Laplace noise', () => {
  it.each([1, 2, 12])('hold, and are not far off, for %d terms by exact convolution', (terms) => {
    const p = Math.exp(-1 / 2);
    const one = range(121).map((i) => ((1 - p) / (1 + p)) * p ** Math.abs(i - 60));
    let law = one;
    for (let t = 1; t < terms; t++) {
      const earlier = law;
      law = one.map((_, i) =>
        dot(
          one,
          one.map((__, j) => earlier[i - j + 60] ?? 0),
        ),
      );
    }
    const tailAbove = (x) => law.slice(61 + x).reduce((a, b) => a + b, 0);
    const bound = sumBound({ scale: 2, shape: 1 }, terms, 0.025);
    expect(tailAbove(bound)).toBeLessThanOrEqual(0.025);
    expect(tailAbove(terms === 1 ? bound - 1 : bound >> 1)).toBeGreaterThan(0.025);
  });

  it('hold for noise that holders add in shares', () => {
    const noise = laplaceNoiseOf({ scale: 3, deviation: Math.sqrt(1.5 * laplaceVariance(3)) });
    expect(noise.shape).toBeCloseTo(1.5, 9);
    const bound = sumBound(noise, 1, 0.025);
    expect(mean(holderNoise(5000, 3).map((x) => +(x > bound)))).toBeLessThan(0.025);
  });

  it('are 0 when there is no noise to speak of', () => {
    expect(sumBound(laplaceNoiseOf({ scale: 1e-6, deviation: 0 }), 1000, 0.025)).toBe(0);
  });
});

describe('simulated noise', () => {
  const simulate = (law, variance) => {
    const values = new Float64Array(20_000);
    fillWithNoise(values, law, variance, seededRandom(3));
    return values;
  };

  it("has the law of the holders' shares", () => {
    const simulated = simulate({ law: 'laplace', whole: true, shape: 1.5 }, 1.5 * laplaceVariance(2));
    const real = holderNoise(20_000, 2);
    for (const x of [0, 2, 5, 9]) {
      const within = (values) => mean(values.map((value) => +(Math.abs(value) <= x)));
      expect(Math.abs(within(simulated) - within(real))).toBeLessThan(0.012);
    }
  });

  it('can be continuous Laplace', () => {
    const values = simulate({ law: 'laplace', whole: false, shape: 1 }, 2);
    expect(mean(values.map((x) => +(Math.abs(x) > Math.log(20))))).toBeCloseTo(0.05, 2);
    expect(laplaceVariance(laplaceScale(0.3))).toBeCloseTo(0.3, 12);
  });
});

describe('Monte Carlo half-widths', () => {
  const oneTo = (runs) => Float64Array.from(range(runs), (i) => (i % 2 ? -1 : 1) * (runs - i));

  it.each([
    [0.95, 19, 19],
    [0.95, 99, 95],
    [0.95, 20, 20],
    [0.55, 99, 55],
  ])('at level %d take, of %d runs, number %d', (level, runs, rank) =>
    expect(halfWidthRule('distribution-free', level, runs)(oneTo(runs))).toBe(rank),
  );

  it.each([
    [19, 2.093024],
    [20, 2.085963],
    [99, 1.984217],
  ])('use t with %d degrees of freedom', (runs, t) => {
    expect(halfWidthRule('monte-carlo-t', 0.95, runs)(new Float64Array(runs).fill(1))).toBeCloseTo(t, 5);
  });

  it('take more runs for a high level, and give up when those would not fit', () => {
    let runs = 0;
    const monteCarlo = new MonteCarlo('distribution-free', 1, 0, () => ++runs);
    expect(monteCarlo.at(0.9995)((run) => run)).toBe(1999);
    expect(monteCarlo.at(1 - 1e-9)).toBeUndefined();
  });
});

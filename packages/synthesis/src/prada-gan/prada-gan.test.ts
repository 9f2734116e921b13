import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { dot, mean, range, sum } from '@blindmeans/numerics/vectors';
import { renyiCapacity, sampledMuSquared } from '@blindmeans/privacy/mechanism';
import { encodedTable } from '@blindmeans/table/encoded';
import { describe, expect, it } from 'vitest';
import { sampledAccounting, sampledGaussianDivergence } from '../../../privacy/src/accounting/renyi.ts';
import { expectGradient } from '../optimisation/finite-differences.fixture.ts';
import { Generator, addPenaltyGradient, initialGenerator, linkOf, linkStrength } from './generator.ts';
import { SCHEDULES, pradaGan } from './prada-gan.ts';
import { ganAccounting, sampleRateFor } from './sampling.ts';

describe('the accountant', () => {
  it.each([
    [0.01, 1, 1000, 1e-5, 2.107753, 6],
    [50 / 12384, 2, 7000, 1 / 12384 ** 2, 1.0026, 4],
  ])('q %d, σ %d, %d steps', (q, sigma, steps, delta, epsilon, digits) => {
    const at = (order) =>
      steps * sampledGaussianDivergence(q, 1 / sigma ** 2, order) - renyiCapacity(0, delta, order);
    expect(Math.min(...range(255).map((i) => at(i + 2)))).toBeCloseTo(epsilon, digits);
    const { order } = sampledAccounting(epsilon, delta, q, steps);
    expect(at(order)).toBeCloseTo(epsilon, 3);
  });

  it.each([0.2, 1, 5])(
    'loses little at ε %d by fixing the order before the row count is known',
    (epsilon) => {
      const { steps } = SCHEDULES.published;
      const fixed = ganAccounting(epsilon, 1e-6, SCHEDULES.published);
      for (const records of [300, 1e6]) {
        const q = sampleRateFor(SCHEDULES.published, records);
        const sigma = ({ order }) =>
          sampledMuSquared(q, renyiCapacity(epsilon, 1e-6, order) / steps, order) ** -0.5;
        expect(sigma(fixed) / sigma(sampledAccounting(epsilon, 1e-6, q, steps))).toBeLessThan(1.1);
      }
    },
  );
});

describe('the generator', () => {
  const weights = initialGenerator(4, seededRandom(1));
  const generator = new Generator(4, weights);
  generator.draw(seededRandom(2));

  it('has the gradient of finite differences, with its penalty', () => {
    const pull = [0.5, -1, 2, 0.7];
    const gradient = new Float64Array(weights.length);
    generator.backward(Float64Array.from(pull), gradient);
    addPenaltyGradient(gradient, weights, 4, 0.3);
    const lasso = () => sum(range(4).flatMap((j) => range(j).map((k) => linkStrength(weights, j, k))));
    expectGradient(() => dot(pull, generator.forward()) + 0.3 * lasso(), weights, gradient);
  });

  it('ignores a column whose link is zero', () => {
    const change = () => {
      const before = generator.forward()[3];
      generator.noise[2] += 1;
      return generator.forward()[3] - before;
    };
    expect(change()).not.toBe(0);
    linkOf(weights, 3, 2).fill(0);
    expect(change()).toBe(0);
  });
});

describe('prada-gan', () => {
  const random = seededRandom(3);
  const columns = [
    { name: 'x', min: 0, max: 1e9 },
    { name: 'y', min: -10, max: 10 },
  ];
  const rows = range(4000).map(() => {
    const z = random.normal();
    return [5e6 + 1e5 * z, -0.8 * z + 0.6 * random.normal()];
  });
  const table = encodedTable(columns, rows);

  it.each([1, 2, 3, 4])('finds the bulk within loose bounds, with seed %d', async (seed) => {
    const { model } = await runSeeded(pradaGan, table, { epsilon: 10, seed, options: { iterations: 1 } });
    const [{ center, scale }] = model.standardisation;
    expect(Math.abs(center - 5e6)).toBeLessThan(2e4);
    expect(Math.abs(scale - 1e5)).toBeLessThan(2e4);
  });

  it('learns a correlation', async () => {
    const options = { iterations: 400 };
    const result = await runSeeded(pradaGan, table, { epsilon: 4, seed: 1, federated: true, options });
    expect(result.variant).toBe('short');
    expect(sum(result.spending.map(({ share }) => share))).toBeCloseTo(1, 9);
    const drawn = pradaGan.sampler(result).rows(2000, seededRandom(1), 0);
    expect(mean(drawn.map(([x, y]) => ((x - 5e6) / 1e5) * y))).toBeLessThan(-0.5);
  });

  it('keeps pruned links at zero', async () => {
    const result = await runSeeded(pradaGan, table, {
      epsilon: 1,
      seed: 1,
      options: { iterations: 80, prune: 100 },
    });
    expect(linkStrength(Float64Array.from(result.model.weights), 1, 0)).toBe(0);
    expect(pradaGan.describe(result).tables[1].rows).toEqual([]);
  });
});

import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { squaredDistance } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { kmeans } from 'ml-kmeans';
import { describe, expect, it } from 'vitest';
import { gaussianMu } from '../../../privacy/src/accounting/gaussian-dp.ts';
import { Space } from '../points/space.ts';
import { gLloydRounds, glloyd, leastRoundEpsilon, sulloyd } from './absolute-lloyd.ts';
import { countShare, eta, fastLloydRounds, fastlloyd, fold } from './fastlloyd.ts';
import { wholeRounds } from './noisy-lloyd.ts';
import { spherePacking } from './sphere-packing.ts';

const sigmaFor = (n, epsilon) => 1 / gaussianMu(epsilon, 1 / (n * Math.log(n)));
const EPSILONS = [0.1, 0.25, 0.5, 0.75, 1];
const columns = [
  { name: 'x', min: -1, max: 1 },
  { name: 'y', min: -1, max: 1 },
];

describe("the paper's parameters", () => {
  it.each([
    [5000, 2, 15, 1, 3.53525, 0.292119, 7, 4.11299, 6.91719],
    [5000, 2, 15, 0.1, 28.5254, 0.292119, 2, 33.1871, 55.8138],
    [150, 4, 3, 1, 2.49332, 1.21574, 2, 2.78762, 5.57524],
    [48842, 6, 3, 0.1, 34.8198, 1.63172, 7, 38.2087, 84.5697],
  ])('N %d, d %d, k %d, ε %d', (n, d, k, epsilon, sigma, radius, rounds, sigmaR, sigmaC) => {
    const ours = sigmaFor(n, epsilon);
    expect(ours / sigma).toBeCloseTo(1, 5);
    expect(eta(d, k) / radius).toBeCloseTo(1, 5);
    expect(wholeRounds(fastLloydRounds(n, d, k, ours))).toBe(rounds);
    expect(ours / Math.sqrt(1 - countShare(d)) / sigmaR).toBeCloseTo(1, 5);
    expect(ours / Math.sqrt(countShare(d)) / sigmaC).toBeCloseTo(1, 5);
  });

  it("gives the round counts of the authors' code", () => {
    const over = (rounds) => EPSILONS.map((epsilon) => wholeRounds(rounds(epsilon)));
    expect(over((e) => fastLloydRounds(5000, 2, 15, sigmaFor(5000, e)))).toEqual([2, 2, 2, 4, 7]);
    expect(over((e) => fastLloydRounds(1834, 3, 3, sigmaFor(1834, e)))).toEqual([2, 2, 2, 6, 7]);
    expect(over((e) => e / leastRoundEpsilon(48842, 6, 3))).toEqual([2, 5, 7, 7, 7]);
    expect(over((e) => gLloydRounds(48842, 6, 3, sigmaFor(48842, e)))).toEqual([5, 7, 7, 7, 7]);
  });

  it('folds by reflection', () => {
    expect([1.2, -1.5, 3.5].map((x) => +fold(x).toFixed(9))).toEqual([0.8, -0.5, -0.5]);
  });
});

it.each([sulloyd, glloyd])('$name with almost no noise makes ordinary Lloyd steps', async (mechanism) => {
  const random = seededRandom(1);
  const rows = Array.from({ length: 4000 }, () => [2 * random.uniform() - 1, 2 * random.uniform() - 1]);
  const start = spherePacking(new Space(columns, 'bounds'), 4, seededRandom(7, 'mechanism'));
  const { model } = await runSeeded(mechanism, encodedTable(columns, rows), {
    epsilon: 1e6,
    seed: 7,
    options: { k: 4, iterations: 1 },
  });
  const { centroids } = kmeans(rows, 4, {
    initialization: start.map((point) => [...point]),
    maxIterations: 1,
  });
  centroids.forEach((centroid, j) =>
    expect(squaredDistance(centroid, model.centers[j].map(Number))).toBeLessThan(1e-5),
  );
});

describe.each([fastlloyd, sulloyd, glloyd])('$name', (mechanism) => {
  const twoPoints = encodedTable(
    columns,
    Array.from({ length: 50 }, (_, r) => [r % 2, 0.5]),
  );

  it('gives k finite centres in the box when k exceeds the distinct points', async () => {
    for (const table of [twoPoints, encodedTable(columns, [])]) {
      const { model } = await runSeeded(mechanism, table, { epsilon: 1, seed: 1, options: { k: 9 } });
      expect(model.centers).toHaveLength(9);
      expect(model.centers.flat().every((x) => Math.abs(Number(x)) <= 1)).toBe(true);
    }
  });

  it('buys a row count only when the iterations are not given', async () => {
    const spending = async (options) =>
      (await runSeeded(mechanism, twoPoints, { epsilon: 1, seed: 1, options })).spending.map(
        ({ stage, share }) => [stage, +share.toFixed(9)],
      );
    expect(await spending({ k: 2, iterations: 3 })).toEqual([['Lloyd steps', 1]]);
    expect(await spending({ k: 2 })).toEqual([
      ['row count', 0.02],
      ['Lloyd steps', 0.98],
    ]);
  });
});

it("adds the paper's noise to FastLloyd's counts", async () => {
  const options = { k: 4000, iterations: 2 };
  const { model } = await runSeeded(fastlloyd, encodedTable(columns, []), {
    epsilon: 1,
    delta: 1 / (5000 * Math.log(5000)),
    seed: 3,
    options,
  });
  const deviation = Math.sqrt(model.sizes.reduce((total, size) => total + size * size, 0) / 4000);
  expect(deviation / (6.91719 * Math.SQRT2)).toBeCloseTo(1, 1);
});

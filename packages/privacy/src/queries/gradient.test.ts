import { seededRandom } from '@blindmeans/numerics/random';
import { blockOf } from '@blindmeans/table/table';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { GRADIENT_UNIT, gradient } from './gradient.ts';
import { parseQuery } from './index.ts';
import { Perceptron, weightCount } from './perceptron.ts';
import { expectWithinSensitivity } from './sensitivity.fixture.ts';

const columns = [{ name: 'x' }, { name: 'y' }, { name: 'basket', symbols: ['a'] }];
const inputs = [
  { column: 0, center: 1, scale: 2 },
  { column: 1, center: 0, scale: 1 },
];
const linear = { kind: 'gradient', inputs, hidden: [], slope: 0.2, weights: [5, -7, 1], clip: 6 };
const evaluate = async (query, row) => [
  ...(await gradient.evaluate(query, {
    columns,
    blocks: [
      blockOf(
        1,
        row.map((x) => Float64Array.of(x)),
      ),
    ],
  })),
];

it("counts the weights of the paper's critics", () => {
  expect([8, 17, 20].map((d) => weightCount([d, d, d >> 1]))).toEqual([113, 459, 641]);
});

it('differentiates as finite differences do', () => {
  const random = seededRandom(1);
  const network = new Perceptron([3, 5, 2], 0.2);
  const weights = network.weightGradient.map(() => random.normal());
  network.input.set([0.3, -1.2, 0.8]);
  network.differentiate(weights);
  for (const [values, slopes] of [
    [weights, network.weightGradient.slice()],
    [network.input, network.inputGradient.slice()],
  ]) {
    slopes.forEach((slope, i) => {
      const [above, below] = [1e-6, -2e-6].map((step) => {
        values[i] += step;
        return network.differentiate(weights);
      });
      values[i] += 1e-6;
      expect((above - below) / 2e-6).toBeCloseTo(slope, 6);
    });
  }
});

it('scales a short gradient, and clips a long one', async () => {
  // The gradient of a linear network is its inputs and 1: here (2, -2, 1), of length 3.
  const scaled = (length) => [2, -2, 1].map((g) => Math.trunc((g * GRADIENT_UNIT) / length));
  expect(await evaluate(linear, [5, -2])).toEqual(scaled(6));
  expect(await evaluate({ ...linear, clip: 1 }, [5, -2])).toEqual(scaled(3));
});

it.each([1e300, Infinity, Number.NaN])('adds nothing for a row that holds %d', async (value) => {
  expect(await evaluate(linear, [value, 1])).toEqual([0, 0, 0]);
});

it('stays within its sensitivity for any network and row', async () => {
  const number = fc.oneof(
    fc.double({ min: -3, max: 3, noNaN: true }),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
  );
  const row = fc.tuple(fc.oneof(number, fc.double()), number, fc.constant([]));
  const weights = fc.oneof(
    ...[number, fc.integer({ min: -3, max: 3 })].map((weight) =>
      fc.array(weight, { minLength: 20, maxLength: 20 }),
    ),
  );
  await fc.assert(
    fc.asyncProperty(
      weights,
      fc.constantFrom(1e-6, 1, 1e6),
      fc.array(row, { maxLength: 3 }),
      row,
      (w, clip, rows, added) =>
        expectWithinSensitivity({ ...linear, hidden: [3, 2], weights: w, clip }, columns, rows, added),
    ),
    { seed: 1, numRuns: 150 },
  );
});

it.each([
  [{ weights: [1, 2] }, /has 3 weights, not 2/],
  [{ weights: [1, 2, Number.NaN] }, /weights\[2\]/],
  [{ hidden: [100_000] }, /hidden/],
  [{ hidden: [256, 256, 256] }, /weights, not 3/],
  [{ clip: 0 }, /clip/],
  [{ inputs: [inputs[0], { ...inputs[1], column: 2 }] }, /no number or category column 2/],
  [{ activation: 'x => x' }, /activation/],
])('refuses %j', (change, message) => {
  expect(() => gradient.shape(parseQuery({ ...linear, ...change }), columns)).toThrow(message);
});

import { seededRandom } from '@blindmeans/numerics/random';
import { standardNormals } from '@blindmeans/numerics/standard-normals';
import { mean, range, sum } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { parseSchema } from '@blindmeans/table/schema';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { cellCounts } from '../../../privacy/src/queries/histogram.ts';
import { attributeSize, attributesOf } from '../attributes.ts';
import { runSeeded } from '../seeded.ts';
import { onBins } from './plan.ts';
import { slopeOf } from './slope.ts';

/** Fits the bins of one column, and gives them as they would be read back from a result. */
async function fitted(declared, values, { epsilon = 1, seed = 1, kind = 'gaussian', ...binning } = {}) {
  const mechanism = {
    name: 'bins',
    options: z.strictObject({}),
    plan: (_, { columns }) =>
      onBins({ accounting: { kind }, run: async () => null }, columns, { most: 16, ...binning }),
  };
  const table = encodedTable(
    [{ name: 'x', ...declared }],
    values.map((x) => [x]),
  );
  const result = await runSeeded(mechanism, table, { epsilon, seed });
  const [column] = parseSchema(JSON.parse(JSON.stringify({ columns: result.columns })), 'The result');
  const [attribute] = attributesOf([column], binning.most ?? 16);
  const counts = await cellCounts({ axes: [attribute.axis] }, table);
  const random = seededRandom(seed);
  // As many values from each bin as it really has, so that only the bins themselves are judged.
  const drawn = range(attribute.size).flatMap((code) =>
    range(counts[code]).map(() => attribute.valueOf(code, random)),
  );
  return { result, column, attribute, counts, drawn };
}

const N = 8000;
const normals = [...standardNormals(N, seededRandom('normals'))];
const amounts = normals.map((x) => Math.exp(4 + x));
const shareOf = (values, test) => mean(values.map((x) => Number(test(x))));

/** The largest gap between two distribution functions. */
function kolmogorov(a, b) {
  const [x, y] = [a, b].map((values) => Float64Array.from(values).sort());
  let [j, worst] = [0, 0];
  x.forEach((value, i) => {
    while (j < y.length && y[j] <= value) j++;
    if (x[i + 1] !== value) worst = Math.max(worst, Math.abs(i + 1 - j) / x.length);
  });
  return worst;
}

describe.each(['gaussian', 'pure'])('with %s accounting', (kind) => {
  it.each([
    ['skewed amounts', { min: 0, max: 1e9 }, amounts],
    ['debts', { min: -1e6, max: 1e6 }, amounts.map((x) => -x)],
    ['latitudes of one city', { min: -90, max: 90 }, normals.map((x) => 40.73 + x / 30)],
    [
      'a month within two centuries',
      { min: -25_567, max: 47_482, date: true, integer: true },
      range(N).map((r) => 19_123 + (r % 30)),
    ],
    ['two far clusters', { min: 0, max: 1e4 }, normals.map((x, r) => (r % 3 ? 130 : 7310) + 10 * x)],
    ['tiny numbers', { min: 0, max: 1 }, amounts.map((x) => x / 1e7)],
  ])('follows %s', async (_, declared, values) => {
    const { counts, drawn } = await fitted(declared, values, { kind });
    expect(counts.length).toBeLessThanOrEqual(16);
    expect(Math.max(...counts) / N).toBeLessThan(0.2);
    expect(kolmogorov(values, drawn)).toBeLessThan(0.04);
    expect(Math.abs(mean(drawn) / mean(values) - 1)).toBeLessThan(0.05);
  });

  it.each([
    [0, {}],
    [5000, {}],
    [250, {}],
    [19.99, {}],
    [999, { integer: true }],
    [437, { integer: true }],
  ])('keeps a spike at %d', async (spike, more) => {
    const values = amounts.map((x, r) =>
      r % 4 === 0 ? spike : Math.min(4000, more.integer ? Math.ceil(x) : x),
    );
    const { drawn } = await fitted({ min: 0, max: 5000, ...more }, values, { kind });
    expect(shareOf(drawn, (x) => x === spike)).toBeCloseTo(0.25, 1);
  });
});

it.each([
  [1, {}],
  [0.5, {}],
  [0.01, {}],
  [undefined, {}],
  [1000, { integer: true }],
])('finds values in steps of %s', async (step, more) => {
  const values = normals.map((x) =>
    step ? Number((Math.round(200 + 30 * x) * step).toFixed(2)) : 200 + 30 * x,
  );
  const { column, drawn } = await fitted({ min: 0, max: 1e6, ...more }, values);
  expect(column.spread.step).toBe(step);
  if (step) expect(shareOf(drawn, (x) => Math.abs(x / step - Math.round(x / step)) < 1e-9)).toBe(1);
});

it('spends nothing on bins that are declared, or that each hold one value', async () => {
  for (const declared of [{ bins: 4 }, { edges: [1, 2] }, { integer: true }])
    expect((await fitted({ min: 0, max: 15, ...declared }, [1, 2, 3])).result.spending).toEqual([]);
});

it('says so when there are too few records', async () => {
  const { result, column } = await fitted({ min: 0, max: 1e6 }, amounts.slice(0, 20));
  expect([result.warnings, column.edges]).toEqual([
    [expect.stringMatching(/too few records to fit the bins of "x"/)],
    undefined,
  ]);
});

it('says so when it could not look into a crowded bin', async () => {
  const { result } = await fitted(
    { min: -90, max: 90 },
    normals.slice(0, 300).map((x) => 40.73 + x / 30),
  );
  expect(result.warnings).toEqual([expect.stringMatching(/Much of "x" lies in one bin/)]);
});

it('cuts at declared edges, with a repeated one as a bin of its own', () => {
  const [column] = parseSchema(
    { columns: [{ name: 'x', min: 0, max: 100, edges: [0, 0, 10, 100], missing: null }] },
    'it',
  );
  const [attribute] = attributesOf([column], 50);
  expect([0, 1e-9, 9.9, 10, 100, NaN].map((x) => attribute.codeOf(x))).toEqual([0, 1, 1, 2, 2, 3]);
  expect([attribute.size, attributeSize(column, 50)]).toEqual([4, 4]);
  expect([...attribute.coverage({ column: 0, low: 0, high: 55 })]).toEqual([1, 1, 0.5, 0]);
});

it("carries a neighbour's density on into a long, nearly empty stretch", () => {
  const slope = slopeOf(
    { start: 10, end: 1e6, count: 50 },
    { start: 9, end: 10, count: 100 },
    undefined,
    true,
  );
  expect(50 * slope.below(10.001)).toBeCloseTo(100 * 0.001, 3);
  expect(slope.below(slope.quantile(0.9))).toBeCloseTo(0.9, 9);
});

it('gives no more bins than allowed, and only values that the column allows, each in its own bin', async () => {
  const property = fc.asyncProperty(
    fc.record({
      min: fc.constantFrom(0, -3.5, 1e-7, -1e12, 2019),
      width: fc.constantFrom(1e-3, 2, 40, 1e5, 1e15),
      kind: fc.constantFrom({}, { integer: true }, { decimals: 2 }, { date: true }, { missing: null }),
      most: fc.constantFrom(1, 2, 3, 16, 300),
      evenness: fc.constantFrom(0, 0.5),
      epsilon: fc.constantFrom(0.3, 3, 1e6),
      places: fc.array(fc.constantFrom(0, 1, 0.5, 1e-4, 0.37, NaN), { minLength: 1, maxLength: 4 }),
    }),
    async ({ min, width, kind, places, ...request }) => {
      fc.pre(width > 1 || !(kind.integer || kind.decimals));
      const [low, high] = kind.integer ? [Math.ceil(min), Math.floor(min + width)] : [min, min + width];
      const values = range(600).map((r) => {
        const x =
          low +
          (high - low) *
            (Number.isNaN(places[r % places.length]) ? (r / 600) ** 3 : places[r % places.length]);
        return Math.min(high, kind.integer ? Math.floor(x) : x);
      });
      const { attribute, column } = await fitted({ min, max: min + width, ...kind }, values, request);
      expect(attribute.gap ?? attribute.size).toBeLessThanOrEqual(request.most);
      if (column.spread) expect(sum(attribute.expected)).toBeCloseTo(1, 2);
      const random = seededRandom(1);
      for (const code of range(attribute.gap ?? attribute.size)) {
        const value = attribute.valueOf(code, random);
        expect(value >= low && value <= high && (!kind.integer || Number.isInteger(value))).toBe(true);
        if (kind.decimals) expect(Math.abs(value) > 1e13 || Number(value.toFixed(2)) === value).toBe(true);
        else if (!kind.date && !column.spread?.step) expect(attribute.codeOf(value)).toBe(code);
      }
      const whole = attribute.coverage({ column: 0, low: -Infinity, high: Infinity });
      expect([...whole.subarray(0, attribute.gap)].every((share) => share === 1)).toBe(true);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

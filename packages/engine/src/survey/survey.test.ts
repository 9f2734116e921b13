import { seededRandom } from '@blindmeans/numerics/random';
import { clamp, mean, median, range, sampleVariance, sum } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { expect, it } from 'vitest';
import { localSite } from '../local-site.ts';
import { seededSecrets } from '../seeded.ts';
import { surveyColumns } from './survey.ts';

const budget = { epsilon: 1, delta: 1e-6, accounting: { kind: 'gaussian' } };

function drawn(rows, draw) {
  const random = seededRandom(1, 'values');
  return range(rows).map(() => draw(random));
}

async function survey(values, seed, { column = {}, log = false } = {}) {
  const table = encodedTable(
    [{ name: 'x', ...column }],
    values.map((x) => [x]),
  );
  const run = await localSite(table, seededSecrets(seed)).open({ mechanism: 'survey', budget, columns: [0] });
  const request = {
    distributions: 'all',
    gaps: true,
    log: log ? ['x'] : [],
    optional: new Set(),
    mayBeText: new Set(),
    filtered: false,
  };
  const [finding] = await surveyColumns(run, request);
  expect(1 - run.curator.left).toBeLessThanOrEqual(0.8);
  return finding;
}

it.each([
  ['a bell', (random) => 170 + 9 * random.normal(), {}],
  ['amounts that are mostly 0', (random) => (random.below(3) ? 0 : 500 * random.uniform()), {}],
  ['a score from 1 to 5 with gaps', (random) => (random.below(4) ? 1 + random.below(5) : NaN), {}],
  ['a long tail', (random) => Math.exp(6 + random.normal()), {}],
  ['a long tail, by its logs', (random) => Math.exp(6 + 2 * random.normal()), { log: true }],
  ['debts and savings, by their logs', (random) => 300 * random.normal() ** 3, { log: true }],
  [
    'values in a corner of their declared bounds',
    (random) => 50 + 5 * random.normal(),
    { column: { min: 0, max: 1e5 } },
  ],
])('measures the clipped mean and deviation of %s', async (_, draw, settings) => {
  const values = drawn(5000, draw);
  const scale = settings.log ? (x) => Math.sign(x) * Math.log1p(Math.abs(x)) : (x) => x;
  const errors = await Promise.all(
    range(5).map(async (seed) => {
      const { column, distribution, gapShare } = await survey(values, seed, settings);
      const clipped = values.filter(Number.isFinite).map((x) => scale(clamp(x, column.min, column.max)));
      const deviation = Math.sqrt(sampleVariance(clipped));
      expect(sum(distribution.bins.map(({ share }) => share))).toBeCloseTo(1, 9);
      expect(Math.abs(gapShare - (1 - clipped.length / values.length))).toBeLessThan(0.02);
      return (
        Math.max(Math.abs(distribution.mean - mean(clipped)), Math.abs(distribution.deviation - deviation)) /
        deviation
      );
    }),
  );
  expect(median(errors)).toBeLessThan(0.06);
});

it.each([
  ['a second code', (random) => (random.below(12) ? 1 : 2), 2],
  ['a top code far above the rest', (random) => (random.below(12) ? 20 + random.normal() : 501), 501],
  ['a rare count above a flag', (random) => (random.below(12) ? random.bit() : 3), 3],
  ['a code below 0', (random) => (random.below(12) ? 100 + 20 * random.normal() : -1), -1],
])('keeps %s within the bounds', async (_, draw, spike) => {
  const values = drawn(1200, draw);
  for (const seed of range(10)) {
    const { column } = await survey(values, seed);
    expect([column.min <= spike, column.max >= spike], `seed ${seed}`).toEqual([true, true]);
  }
});

it('tells whole numbers from fractions, and a flag from both', async () => {
  const kinds = await Promise.all(
    [
      (random) => random.below(40),
      (random) => random.below(80) / 2,
      (random) => random.bit(),
      (random) => (random.below(5) ? random.bit() : 0.5),
    ].map((draw) => survey(drawn(5000, draw), 1)),
  );
  expect(kinds.map(({ kind, whole }) => [kind, whole])).toEqual([
    ['number', true],
    ['number', false],
    ['flag', true],
    ['number', false],
  ]);
});

it('cuts a long tail near its last half percent when there are many rows, but never before a spike', async () => {
  const tail = drawn(30_000, (random) => Math.exp(6 + random.normal()));
  for (const seed of range(3)) {
    const { column } = await survey(tail, seed);
    expect(tail.filter((x) => x > column.max).length / tail.length).toBeCloseTo(0.005, 2.5);
  }
  expect((await survey(tail.fill(20_000, 0, 200), 1)).column.max).toBeGreaterThanOrEqual(20_000);
});

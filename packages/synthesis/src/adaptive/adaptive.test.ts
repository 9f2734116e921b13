import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { range, sum } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { describe, expect, it } from 'vitest';
import { gem } from '../gem/gem.ts';
import { mwem, pep } from '../reweighting/mechanisms.ts';
import { selectionShare } from './loop.ts';

const columns = ['a', 'b', 'c', 'd'].map((name) => ({ name, values: ['0', '1', '2'] }));
const random = seededRandom(1);
// b copies a, and c is never 2.
const drawRows = (count) =>
  range(count).map(() => {
    const a = random.below(3);
    return [a, a, random.below(2), random.below(3)];
  });
const rows = drawRows(3000);
const table = encodedTable(columns, rows);
const small = (mechanism) => (mechanism === gem ? { components: 12 } : {});

function errorOf(mechanism, result) {
  const truth = rows.filter(([a, b, c]) => a === 1 && b === 1 && c === 0).length;
  return (
    Math.abs(
      mechanism.answerer(result)({ where: { a: '1', b: '1', c: '0' }, level: 0.95 }).estimate - truth,
    ) / rows.length
  );
}

it("splits a round's budget as the paper does", () => {
  const [rho, rounds, alpha] = [0.0149731, 100, 0.67];
  const selecting = (rho / rounds) * selectionShare(alpha);
  expect(Math.sqrt(2 * selecting) / alpha).toBeCloseTo(0.02317, 6);
  expect(Math.sqrt(2 * (rho / rounds - selecting)) / (1 - alpha)).toBeCloseTo(0.02317, 6);
});

describe.each([mwem, pep, gem])('$name', (mechanism) => {
  const run = (options, request = {}) =>
    runSeeded(mechanism, table, {
      epsilon: 3,
      seed: 1,
      options: { ...small(mechanism), ...options },
      ...request,
    });

  // The uniform start is off by 0.13.
  it.each([
    [
      'published',
      0.05,
      { iterations: mechanism === mwem ? 100 : 30, ...(mechanism === gem && { width: 16 }) },
    ],
    ['marginals', 0.015, {}],
    ['one-round', 0.015, {}],
  ])('fits the workload in its %s variant', async (variant, tolerance, options) => {
    const result = await run({ variant, ...options });
    expect(result.variant).toBe(variant);
    expect(errorOf(mechanism, result)).toBeLessThan(tolerance);
  });

  it('starts from a public table', async () => {
    const publicData = [
      ['d', 'c', 'b', 'a', 'other'],
      ...drawRows(1000).map((row) => [...row.toReversed(), 'x'].map(String)),
    ];
    const result = await run({ publicData }, { epsilon: 0.01 });
    const { estimate } = mechanism.answerer(result)({ where: { b: '1' }, given: { a: '1' }, level: 0.95 });
    expect(estimate).toBeGreaterThan(0.95);
    expect(result.options).not.toHaveProperty('publicData');
  });

  it('refuses to select on a federation', async () => {
    await expect(run({ variant: 'published' }, { federated: true })).rejects.toThrow(/one-round/);
  });
});

it('lets gem alone use a public table that lacks columns', async () => {
  const request = {
    epsilon: 3,
    seed: 1,
    options: { publicData: [['A', 'b '], ...drawRows(300).map((row) => row.slice(0, 2))] },
  };
  await expect(runSeeded(pep, table, request)).rejects.toThrow(/lacks the column "c"/);
  expect(
    errorOf(gem, await runSeeded(gem, table, { ...request, options: { ...request.options, ...small(gem) } })),
  ).toBeLessThan(0.015);
});

it.each([
  [[], /names none of the columns/],
  [[['a']], /no rows/],
  [[['a'], ['7']], /public table.*skipped/s],
])('refuses the public table %j', async (publicData, message) => {
  await expect(runSeeded(gem, table, { epsilon: 1, seed: 1, options: { publicData } })).rejects.toThrow(
    message,
  );
});

it('pays for each of the cells that RAP-softmax measures in a round', async () => {
  const options = { variant: 'rap-softmax', components: 12, iterations: 8 };
  const result = await runSeeded(gem, table, { epsilon: 3, seed: 1, options });
  expect(result).toMatchObject({ variant: 'rap-softmax', rounds: 1 + 8 * 10 });
  expect(sum(result.spending.map(({ share }) => share))).toBeCloseTo(1, 9);
  expect(errorOf(gem, result)).toBeLessThan(0.02);
});

it.each([false, true])(
  'gives mwem a graphical model where its table is too large (federated: %s)',
  async (federated) => {
    const others = range(4).map((c) => ({ name: `x${c}`, values: range(20).map(String) }));
    const wide = encodedTable(
      [...columns, ...others],
      rows.map((row) => [...row, ...others.map(() => random.below(2))]),
    );
    const result = JSON.parse(
      JSON.stringify(await runSeeded(mwem, wide, { epsilon: 3, seed: 1, federated })),
    );
    expect(result.variant).toBe('graphical');
    expect(errorOf(mwem, { ...result, model: mwem.model.parse(result.model) })).toBeLessThan(0.015);
  },
);

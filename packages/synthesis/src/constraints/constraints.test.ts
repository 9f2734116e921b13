import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { mean, range } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { synthesisCatalog } from '../catalog.ts';
import { mst } from '../mst/mst.ts';
import { chainWarning } from './chains.ts';
import { mendRows } from './mend.ts';
import { rulesOf } from './rules.ts';

const whole = (name, max) => ({ name, min: 0, max, integer: true });
const columns = [
  whole('start', 400),
  whole('end', 400),
  { name: 'plan', values: ['child', 'adult', 'senior'] },
];
const inOrder = { sum: { end: 1, start: -1 }, atLeast: 0 };
const mended = (rows, constraints, own = columns) =>
  mendRows(structuredClone(rows), rulesOf(constraints, own).flat(), own, seededRandom(1));
const sorted = (rows, column) => rows.map((row) => row[column]).sort((a, b) => a - b);

describe('mending', () => {
  const random = seededRandom(2);
  const unrelated = range(4000).map((r) => [
    random.below(300),
    r % 4 === 0 ? NaN : 100 + random.below(300),
    random.below(3),
  ]);

  it("keeps each column's own values, and its gaps where they were", () => {
    const rows = mended(unrelated, [inOrder]);
    expect(unrelated.filter(([start, end]) => end < start).length).toBeGreaterThan(600);
    expect(rows.filter(([start, end]) => end < start)).toEqual([]);
    expect(rows.map(([, end]) => Number.isNaN(end))).toEqual(range(4000).map((r) => r % 4 === 0));
    // Dropping the broken rows would lower the mean start by 17.
    expect(mean(sorted(rows, 0))).toBeCloseTo(mean(sorted(unrelated, 0)), 0);
  });

  it('removes an impossible combination without making either value rarer', () => {
    const rows = mended(unrelated, [{ never: { start: [0, 99], plan: ['adult', 'senior'] } }]);
    expect(rows.filter(([start, , plan]) => start < 100 && plan > 0)).toEqual([]);
    const children = (some) => some.filter(([, , plan]) => plan === 0).length;
    expect(Math.abs(children(rows) - children(unrelated))).toBeLessThan(120);
  });

  it('makes a sum exact', () => {
    const money = ['net', 'tax', 'gross'].map((name) => ({ name, min: 0, max: 100 }));
    const drawn = range(200).map(() => [40, 10, 50].map((most) => random.below(100 * most) / 100));
    const rows = mended(drawn, [{ sum: { gross: 1, net: -1, tax: -1 }, atLeast: 0, atMost: 0 }], money);
    expect(rows).toHaveLength(200);
    for (const [net, tax, gross] of rows) expect(gross).toBeCloseTo(net + tax, 10);
  });

  it('returns only allowed rows that meet every rule', () => {
    const cell = fc.integer({ min: 0, max: 400 });
    const rows = fc.array(fc.tuple(cell, cell, fc.integer({ min: 0, max: 2 })), { maxLength: 30 });
    const property = fc.property(rows, cell, cell, (drawn, longest, least) => {
      const kept = mended(drawn, [
        { ...inOrder, atMost: longest },
        { never: { end: ['', least], plan: 'senior' } },
      ]);
      return kept.every(
        ([start, end, plan]) =>
          [start, end].every((x) => Number.isInteger(x) && x >= 0 && x <= 400) &&
          end >= start &&
          end - start <= longest &&
          !(end <= least && plan === 2),
      );
    });
    fc.assert(property, { seed: 1 });
  });
});

it('warns of a chain that a gap cuts, until its ends have a rule of their own', () => {
  const after = (later, earlier) => ({ sum: { [later]: 1, [earlier]: -1 }, atLeast: 0, atMost: 30 });
  const warning = (withGaps, ...more) => {
    const own = ['a', 'b', 'c'].map((name) => ({
      ...whole(name, 99),
      ...(withGaps.includes(name) && { missing: null }),
    }));
    return chainWarning(rulesOf([after('b', 'a'), after('c', 'b'), ...more], own).flat(), own);
  };
  expect(warning('b')).toMatch(/link "a" and "c" only through a column that has gaps/);
  expect(warning('ac')).toBeUndefined();
  expect(warning('b', after('c', 'a'))).toBeUndefined();
});

describe('a run with constraints', () => {
  const random = seededRandom(3);
  const table = encodedTable(
    columns,
    range(1500).map(() => {
      const start = random.below(390);
      return [start, start + random.below(10), start < 100 ? 0 : 1];
    }),
  );
  const constraints = [inOrder, { never: { start: [0, 99], plan: 'adult' } }];
  const small = {
    dgm: { network: 'probability ( end | start ) { }' },
    privpfc: { target: 'plan' },
    privpgd: { particles: 100, iterations: 5 },
    gem: { components: 4 },
    'prada-gan': { iterations: 10 },
    'napsu-mq': { tables: 2 },
  };

  it.each(Object.keys(synthesisCatalog))('%s draws no row that breaks one', async (name) => {
    const mechanism = await synthesisCatalog[name]();
    const options = { ...(name !== 'prada-gan' && { bins: 4 }), ...small[name], constraints };
    const result = JSON.parse(
      JSON.stringify(await runSeeded(mechanism, table, { epsilon: 1, seed: 1, options })),
    );
    const rows = mechanism.sampler(result).rows(300, seededRandom(1), 0);
    expect(rows).toHaveLength(300);
    expect(result.warnings).toContainEqual(
      expect.stringMatching(/Constraint 1 holds for \d+% of the fitted rows/),
    );
    expect(rows.filter(([start, end, plan]) => end < start || (start < 100 && plan === 1))).toEqual([]);
  });

  it('carries the warning of a chain that a gap cuts', async () => {
    const own = [whole('a', 3), { ...whole('b', 3), missing: null }, whole('c', 3)];
    const rows = range(400).map((r) => [r % 2, r % 5 === 0 ? NaN : 2, 3]);
    const chain = [
      { sum: { b: 1, a: -1 }, atLeast: 0 },
      { sum: { c: 1, b: -1 }, atLeast: 0 },
    ];
    const given = { epsilon: 1, seed: 1, options: { constraints: chain } };
    const { warnings } = await runSeeded(mst, encodedTable(own, rows), given);
    expect(warnings).toContainEqual(expect.stringContaining('link "a" and "c" only through'));
  });

  it('answers 0 for an impossible combination', async () => {
    const result = await runSeeded(mst, table, {
      epsilon: 0.3,
      seed: 1,
      options: { constraints: [constraints[1]] },
    });
    const answer = mst.answerer(result);
    expect(answer({ where: { start: [0, 99], plan: 'adult' }, level: 0.95 }).estimate).toBe(0);
    expect(answer({ where: { plan: 'adult' }, level: 0.95 }).estimate).toBeGreaterThan(900);
  });

  it.each([
    [[{ sum: { plan: 1 }, atLeast: 1 }], /Constraint 1: Column "plan" is not numeric/],
    [[inOrder, { never: { plan: 'baby' } }], /Constraint 2: Column "plan" has no value "baby"/],
    [[{ sum: { end: 1 } }], /needs "sum" with "atLeast" or "atMost"/],
    [[{ never: {} }], /names no columns/],
    [[{ ...inOrder, never: { plan: 'child' } }], /no other field/],
    [[{ ...inOrder, atMost: -1 }], /above its "atMost"/],
    [[{ ...inOrder, share: 0.5 }], /only privpgd/],
    [[inOrder, { sum: { start: 1, end: -1 }, atLeast: 1 }], /No row was found/],
    [[{ never: { plan: ['child', 'adult', 'senior'] } }], /No row was found/],
  ])('refuses %j before it spends', (given, message) => {
    const setting = { columns, federated: false, epsilon: 1, delta: 1e-6 };
    expect(() => mst.plan(mst.options.parse({ constraints: given }), setting)).toThrow(message);
  });
});

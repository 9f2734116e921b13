import { runSeeded } from '@blindmeans/engine/seeded';
import { product, range } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { allRows } from '../graph/brute-force.fixture.ts';
import { domainOf } from '../marginals/domain.ts';
import { encodingOf } from './encoding.ts';
import { maximalParentSets } from './parent-sets.ts';
import { privbayes } from './privbayes.ts';
import { binaryDegree, familiesToMeasure } from './structure.ts';

const sorted = (sets) => sets.map((set) => set.join()).sort((a, b) => a.localeCompare(b));

it('finds the maximal parent sets of a worked example, and gives up past a limit', () => {
  expect(sorted(maximalParentSets([[0], [1], [2]], [2, 3, 4])(8))).toEqual(['0,1', '0,2']);
  expect(
    maximalParentSets(
      range(60).map((v) => [v]),
      range(60).fill(2),
      1000,
    )(2 ** 30),
  ).toBeUndefined();
});

it('finds the same maximal sets as brute force, with levels', () => {
  const levelSizes = fc
    .uniqueArray(fc.integer({ min: 2, max: 8 }), { minLength: 1, maxLength: 3 })
    .map((own) => own.sort((a, b) => b - a));
  const property = fc.property(
    fc.array(levelSizes, { maxLength: 4 }),
    fc.integer({ min: 1, max: 100 }),
    (byUnit, room) => {
      const sizes = [];
      const units = byUnit.map((own) => own.map((size) => sizes.push(size) - 1));
      // A choice gives each unit a level, or one past its last for "not a parent".
      const setOf = (choice) => choice.flatMap((level, u) => units[u].slice(level, level + 1));
      const fits = (choice) => product(setOf(choice).map((variable) => sizes[variable])) <= room;
      const maximal = allRows(units.map(({ length }) => length + 1)).filter(
        (choice) =>
          fits(choice) && choice.every((level, u) => level === 0 || !fits(choice.with(u, level - 1))),
      );
      expect(sorted(maximalParentSets(units, sizes)(room))).toEqual(sorted(maximal.map(setOf)));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 200 });
});

it("gives NLTCS the thesis's degrees under the thesis's noise", () => {
  const degrees = [0.05, 0.1, 0.2, 0.4, 0.8, 1.6].map((epsilon) =>
    binaryDegree(16, (tables) => 21_574 / (3 * ((4 * tables) / epsilon))),
  );
  expect(degrees).toEqual([1, 2, 3, 5, 6, 7]);
});

it('measures only the tables ABC and ACD of example 3.1', () => {
  expect(familiesToMeasure([[0], [0, 1], [0, 1, 2], [0, 2, 3]])).toEqual([
    [0, 1, 2],
    [0, 2, 3],
  ]);
});

it.each([
  ['binary', [0, 1, 2, 3, 4, 1, 2, 3]],
  ['gray', [0, 1, 3, 2, 0, 1, 4, 2]],
])('decodes every %s word to a value that exists', (name, codes) => {
  const encoding = encodingOf(domainOf([{ name: 'x', values: ['a', 'b', 'c', 'd', 'e'] }], 16), name, []);
  const bits = encoding.units.flat();
  expect(encoding.derived(bits[0], new Set(bits.slice(0, 2)))).toEqual([]);
  const [{ table }] = encoding.derived(bits[2], new Set(bits));
  expect(range(8).map((word) => table.subarray(5 * word).indexOf(1))).toEqual(codes);
});

it.each([false, true])(
  'takes a coarse parent where the fine one would not fit (federated: %s)',
  async (federated) => {
    const values = range(8).map(String);
    const columns = ['a', 'b'].map((name) => ({ name, values }));
    const rows = allRows([8, 8]).filter(([a, b]) => a < 4 === b < 4);
    const tree = { low: { 0: {}, 1: {}, 2: {}, 3: {} }, high: { 4: {}, 5: {}, 6: {}, 7: {} } };
    // The noise, not the cap on cells, is what limits a table to under 64 cells here.
    const table = encodedTable(
      columns,
      rows,
      rows.map(() => 14),
    );
    const result = await runSeeded(privbayes, table, {
      seed: 1,
      epsilon: 1,
      federated,
      options: { taxonomy: { a: tree, b: tree } },
    });
    const low = values.slice(0, 4);
    expect(privbayes.answerer(result)({ where: { a: low }, given: { b: low } }).estimate).toBeGreaterThan(
      0.85,
    );
    expect(Math.max(...result.model.nodes.map(({ table: { length } }) => length))).toBe(16);
  },
);

it('gains from the estimator, which keeps the noise out of empty cells', async () => {
  const columns = range(4).map((c) => ({ name: `c${c}`, values: range(6).map(String) }));
  const table = encodedTable(
    columns,
    range(3).map((value) => columns.map(() => value)),
    [1500, 1000, 500],
  );
  const errorOf = async (estimator) => {
    const options = { variant: 'published', estimator };
    const result = await runSeeded(privbayes, table, { seed: 1, epsilon: 1, options });
    const { estimate } = privbayes.answerer(result)({ where: { c0: '0', c1: '0', c2: '0', c3: '0' } });
    return Math.abs(estimate - 1500);
  };
  expect(await errorOf('graphical')).toBeLessThan((await errorOf('direct')) / 2);
});

import { runSeeded } from '@blindmeans/engine/seeded';
import { product } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { expect, it } from 'vitest';
import { histogram } from '../../../privacy/src/queries/histogram.ts';
import { expectWithinSensitivity } from '../../../privacy/src/queries/sensitivity.fixture.ts';
import { allRows } from '../graph/brute-force.fixture.ts';
import { domainOf } from '../marginals/domain.ts';
import { correctCount } from './choose.ts';
import { cellLabels } from './grid-model.ts';
import { cellLimit, gridPool } from './pool.ts';
import { privpfc } from './privpfc.ts';

const columns = [
  { name: 'noise', values: ['p', 'q', 'r'] },
  { name: 'age', min: 1, max: 80, integer: true, bins: 4 },
  { name: 'stage', values: ['child', 'adult', 'elder'] },
];
const stageOf = (age) => (age <= 20 ? 0 : age <= 60 ? 1 : 2);
const rows = allRows([3, 80]).map(([noise, age]) => [noise, age + 1, stageOf(age + 1)]);
const table = encodedTable(
  columns,
  rows,
  rows.map(() => 5),
);
const run = (options, federated = false) =>
  runSeeded(privpfc, table, { seed: 1, epsilon: 1, federated, options: { target: 'stage', ...options } });

it('lists each grid within the limit once, fewest predictors first', () => {
  const levels = [
    [0, 2],
    [0, 4],
    [1, 3],
    [2, 2],
    [2, 5],
  ].map(([column, size]) => ({ column, size }));
  const expected = allRows([3, 2, 3])
    .map((choice) => choice.flatMap((level, c) => (level > 0 ? [[0, 2, 3][c] + level - 1] : [])))
    .filter((grid) => product(grid.map((level) => levels[level].size)) <= 15);
  const pool = gridPool(levels, 15);
  expect(pool).toHaveLength(expected.length);
  expect(pool).toEqual(expect.arrayContaining(expected));
  expect(pool.map(({ length }) => length)).toEqual(
    expected.map(({ length }) => length).sort((a, b) => a - b),
  );
  expect(gridPool(levels, -3)).toEqual([[]]);
  expect(Math.floor(cellLimit(36_178, 0.6))).toBe(4341);
});

it('stops at 10,000 grids besides the one of a single cell', () => {
  expect(
    gridPool(
      Array.from({ length: 100 }, (_, column) => ({ column, size: 2 })),
      1e9,
    ),
  ).toHaveLength(10_001);
});

it('gives ties and empty cells to the class that is largest overall', () => {
  expect(cellLabels([5, 1, 0, 0, 0, 0, 2, 0, 2, 0, 30, 9], 3)).toEqual([0, 1, 2, 1]);
});

it('counts the records that a public classifier gets right, at sensitivity 1', async () => {
  const { attributes } = domainOf(columns, 4);
  const query = correctCount(attributes.slice(1), Float64Array.of(9, 1, 1, 1, 9, 1, 1, 1, 9, 1, 1, 9), 3);
  expect([...(await histogram.evaluate(query, table))]).toEqual([5 * 3 * 60]);
  expect(histogram.shape(query, columns).l1).toBe(1);
  await expectWithinSensitivity(query, columns, rows, [0, 70, 2]);
});

it.each([false, true])(
  'finds the predictor, with a taxonomy or without (federated: %s)',
  async (federated) => {
    const taxonomy = { age: { '(0, 20]': {}, grown: { '(20, 60]': {}, '(60, 99]': {} } } };
    for (const options of [{}, { taxonomy }]) {
      const labeler = privpfc.labeler(JSON.parse(JSON.stringify(await run(options, federated))));
      const label = (row) =>
        labeler.label(
          labeler.columns.map(({ name }) => row[columns.findIndex((column) => column.name === name)]),
        );
      expect(rows.filter((row) => label(row) !== columns[2].values[row[2]])).toEqual([]);
    }
  },
);

it('names the bins of a numeric target, and says when a question is about a column that it left out', async () => {
  const result = await run({ target: 'age', bins: 4, maxCells: 12 });
  expect(privpfc.labeler(result).label([0])).toBe('1:20');
  expect(privpfc.answerer(result)({ where: { noise: 'p' } }).note).toContain('knows nothing of noise');
  expect(privpfc.sampler(result).caveat).toContain('knows nothing of noise, so those cells');
});

it('refuses an unknown target and a damaged grid', async () => {
  await expect(run({ target: 'class' })).rejects.toThrow('There is no column "class"');
  const result = await run({});
  for (const damage of [{ target: 9 }, { target: 1 }, { counts: [1] }]) {
    expect(() => privpfc.labeler({ ...result, model: { ...result.model, ...damage } })).toThrow('damaged');
  }
  expect(() => privpfc.labeler({ ...result, columns: columns.with(1, { ...columns[1], bins: 5 }) })).toThrow(
    'damaged',
  );
});

import { seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { encodedTable, rowsOf } from '@blindmeans/table/encoded';
import { tableFromRows } from '@blindmeans/table/from-rows';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkBatch } from '../batch.ts';
import { commonTexts } from '../central/categories.ts';
import { openLocalRun } from '../local-curator.ts';
import { kindOf } from '../queries/index.ts';
import { expectWithinSensitivity } from '../queries/sensitivity.fixture.ts';
import { tableSource } from '../source.ts';
import { matchingRows, rowsUnder, withoutGaps } from './choose.ts';
import { EVERY_ROW } from './gap-rule.ts';

const COLUMNS = [
  { name: 'age', min: 18, max: 90, na: [999] },
  { name: 'spend' },
  { name: 'sex', values: ['f', 'm'] },
];
const { table } = tableFromRows(
  [
    [30, 5, 'f'],
    [999, 7.5, 'm'],
    [95, 'unknown', 'f'],
    ['', '', 'x'],
    [40, 100, ''],
  ],
  { columns: COLUMNS, keepGaps: true },
);
const evaluate = async (query, rows = table) => [...(await kindOf(query).evaluate(query, rows))];
const weightsOf = (rows) => Array.from(rowsOf(rows), ({ weight }) => weight);

describe('a table with gaps', () => {
  it('chooses rows by the columns that a rule names, and by no others', () => {
    expect(weightsOf(rowsUnder(table, { columns: [0], need: 'all' }))).toEqual([1, 0, 1, 0, 1]);
    expect(weightsOf(rowsUnder(table, { columns: [0, 1], need: 'all' }))).toEqual([1, 0, 0, 0, 1]);
    expect(weightsOf(rowsUnder(table, { columns: [0, 1], need: 'any' }))).toEqual([1, 1, 1, 0, 1]);
    expect(rowsUnder(table, EVERY_ROW)).toBe(table);
    expect(Array.from(rowsOf(withoutGaps(table)), ({ row }) => [...row])).toEqual([[30, 5, 0]]);
  });

  it('lets no gap meet a condition, whatever stands under its mark', () => {
    expect(weightsOf(matchingRows(table, [{ column: 0, low: 0, high: 35 }]))).toEqual([1, 0, 0, 0, 0]);
    expect(weightsOf(matchingRows(table, [{ column: 2, codes: [0] }]))).toEqual([1, 0, 1, 0, 0]);
  });

  it('gives gaps, text and whole numbers their own cells', async () => {
    const axis = { by: 'whole', feature: 1, gap: 2, text: 3 };
    expect(await evaluate({ kind: 'histogram', axes: [axis] })).toEqual([1, 2, 1, 1]);
    const ages = { by: 'edges', feature: 0, edges: [35], gap: -1 };
    expect(await evaluate({ kind: 'histogram', axes: [ages] })).toEqual([1, 2]);
  });

  it('takes values through the knots, and puts gaps where the lattice says', async () => {
    const knots = { xs: [6, 10, 50], ys: [0, 8, 10] };
    const lattice = [{ column: 1, reach: 200, center: 0, factor: 10, knots, gap: -7 }];
    // 5 is below the knots, 7.5 is three up the first stretch, and 100 is past the end.
    expect(await evaluate({ kind: 'cell-sums', axes: [], lattice })).toEqual([0 + 30 + 100 - 2 * 7]);
  });

  it('counts the rows used, skipped, clipped and filled', async () => {
    const census = (need, bounds = []) =>
      evaluate({ kind: 'census', rule: { columns: [0, 1], need }, bounds });
    expect(await census('all')).toEqual([2 * 2, 2 * 3, 0, 0]);
    expect(await census('any')).toEqual([2 * 4, 2 * 1, 1, 2]);
    expect(await census('any', [{ column: 1, min: 6, max: 50 }])).toEqual([2 * 4, 2 * 1, 3, 2]);
  });
});

it('keeps a record with gaps within every sensitivity', async () => {
  const columns = [{ name: 'x' }, { name: 'y', min: -1, max: 1 }];
  const cell = fc.constantFrom(NaN, 0, -1, 1, 0.3);
  const row = fc.tuple(fc.oneof(cell, fc.constantFrom(1e100, -1e100)), cell);
  const knots = { xs: [-1e100, 0, 1e-100], ys: [-1e100, 0, 1e100] };
  const lattice = [
    { column: 0, reach: 90, center: 0, factor: 1e200, knots, gap: -90 },
    { column: 1, reach: 5, equals: 1, gap: 5 },
  ];
  const bounds = [{ column: 0, min: 0, max: 0.5 }];
  const queries = [
    ...['all', 'any'].map((need) => ({ kind: 'census', rule: { columns: [0, 1], need }, bounds })),
    { kind: 'cell-sums', lattice, axes: [{ by: 'whole', feature: 0, gap: 4 }] },
    { kind: 'spread', lattice, centers: [90, -5], half: 50, divisor: 3 },
  ];
  await fc.assert(
    fc.asyncProperty(fc.array(row, { maxLength: 4 }), row, async (rows, added) => {
      for (const query of queries) await expectWithinSensitivity(query, columns, rows, added);
    }),
    { seed: 1, numRuns: 60 },
  );
});

it.each([
  [{ lattice: [{ column: 0, reach: 5, center: 0, factor: 1, gap: 6 }] }, {}, /outside the lattice/],
  [
    { lattice: [{ column: 0, reach: 5, center: 0, factor: 1, knots: { xs: [1, 1], ys: [0, 1] } }] },
    {},
    /must rise/,
  ],
  [{ axes: [{ by: 'whole', feature: 0, text: 1 }] }, {}, /needs one for gaps/],
  [{}, { rows: { columns: [0, 0], need: 'any' } }, /at most once/],
  [{}, { rows: { columns: [3], need: 'all' } }, /at most once/],
  [{}, { rows: EVERY_ROW, copy: 9 }, /noisy copy/],
])('refuses a batch with %j %j', (fields, more, message) => {
  const items = [
    { query: { kind: 'histogram', axes: [], ...fields }, gain: 1, noise: { law: 'gaussian', sigma: 9 } },
  ];
  expect(() => checkBatch({ items, ...more }, COLUMNS)).toThrow(message);
});

describe('a local run', () => {
  const budget = { epsilon: 1, delta: 1e-3, accounting: { kind: 'gaussian' } };
  const open = (rows, options, seed = 1, promised = budget) =>
    openLocalRun(
      tableSource(rows),
      [0],
      promised,
      { noise: seededRandom(seed), coins: seededRandom(seed) },
      options,
    );
  const jobs = (counts) =>
    tableFromRows(
      Object.entries(counts).flatMap(([job, count]) => range(count).map(() => [job])),
      { keepGaps: true, keepText: 'all' },
    ).table;

  it('releases common texts, and then reads the column as those categories', async () => {
    const run = await open(jobs({ nurse: 400, ' None': 200, 7: 100, '': 300, 'lion tamer': 3 }), {
      thresholds: true,
    });
    const found = await run.curator.release(commonTexts(0), 0.5, 'categories');
    expect(found.map(({ text }) => text)).toEqual(['nurse', 'None', '7']);
    run.recode(0, { name: 'job', values: ['nurse', 'None', '7', 'other'], other: 'other' });
    const axes = [{ by: 'width', feature: 0, start: 0, width: 1, bins: 4, gap: 4 }];
    const [{ values }] = await run.curator.measure([{ query: { kind: 'histogram', axes }, share: 0.5 }], {
      stage: 'shares',
      rows: EVERY_ROW,
    });
    [400, 200, 100, 3, 300].forEach((count, code) => expect(Math.abs(values[code] - count)).toBeLessThan(15));
  });

  it('shows a lone text no more often than the δ that it set aside allows, and pays for that in noise', async () => {
    const lone = jobs({ 'lion tamer': 1 });
    const loose = { ...budget, delta: 0.5 };
    let shown = 0;
    for (const seed of range(2000)) {
      const { curator } = await open(lone, { thresholds: true }, seed, loose);
      shown += (await curator.release(commonTexts(0), 1, 'categories')).length;
    }
    expect(shown).toBeGreaterThan(0);
    expect(shown / 2000).toBeLessThan(0.05 / Math.E);
    const less = await open(lone, {}, 1, { ...budget, delta: 0.9e-3 });
    expect((await open(lone, { thresholds: true })).curator.sigma).toBeCloseTo(less.curator.sigma, 9);
    await expect(less.curator.release(commonTexts(0), 1, 'categories')).rejects.toThrow(/set aside/);
  });

  it('refuses conditions under distance-based privacy', async () => {
    const rows = encodedTable([{ name: 'x', min: 0, max: 1 }], [[0]]);
    const where = [{ column: 0, low: 0, high: 0.5 }];
    await expect(open(rows, { where }, 1, { ...budget, distance: 0.1 })).rejects.toThrow(
      /cannot be combined/,
    );
  });
});

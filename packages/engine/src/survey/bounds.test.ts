import { InputError } from '@blindmeans/errors/index';
import { seededRandom } from '@blindmeans/numerics/random';
import { median, range, sum } from '@blindmeans/numerics/vectors';
import { concentratedAccounting } from '@blindmeans/privacy/mechanism';
import { encodedTable } from '@blindmeans/table/encoded';
import { columnsSchema } from '@blindmeans/table/schema';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { execute } from '../execute.ts';
import { localSite } from '../local-site.ts';
import { defineMechanism } from '../mechanism.ts';
import { runSeeded, seededSecrets } from '../seeded.ts';
import { allowanceFor } from './allowance.ts';
import { keptRun } from './kept-run.ts';
import { readMagnitude } from './magnitude.ts';
import { roundedOutward, shortestDecimal } from './round-numbers.ts';
import { Zoom } from './zoom.ts';

const GAUSSIAN = { kind: 'gaussian' };

/** A mechanism that does nothing, so that its result shows the bounds alone. */
const idle = (plan = { accounting: GAUSSIAN }) =>
  defineMechanism({
    name: 'idle',
    family: 'counts',
    summary: '',
    federated: true,
    options: z.strictObject({}),
    model: z.null(),
    plan: () => ({ ...plan, run: async () => null }),
  });

function tableOf(rows, columns, seed = 1) {
  const random = seededRandom(seed);
  return encodedTable(
    columns.map(({ draw: _draw, ...column }, c) => ({ name: `c${c}`, ...column })),
    range(rows).map((r) => columns.map(({ draw }) => draw(random, r))),
  );
}

const run = (table, { seed = 1, epsilon = 1, accounting = GAUSSIAN } = {}) =>
  runSeeded(idle({ accounting }), table, { epsilon, seed });

describe.each([
  ['Gaussian', GAUSSIAN],
  ['pure', { kind: 'pure' }],
  ['Rényi', concentratedAccounting(1, 1e-6)],
])('under %s accounting', (_, accounting) => {
  it.each([
    ['timestamps', (random) => 1.7e9 + 3e6 * random.uniform(), 1.7e9, 1.703e9],
    ['latitudes', (random) => 37.7 + 0.05 * random.normal(), 37.545, 37.855],
    ['tiny values', (random) => 1e-6 * random.normal(), -3.1e-6, 3.1e-6],
    ['negative values', (random) => 20 * random.normal() - 500, -562, -438],
    ['one row of 1e12', (random, r) => (r === 0 ? 1e12 : 50 + 10 * random.normal()), 19, 81],
  ])('finds the range of %s', async (_name, draw, low, high) => {
    const table = tableOf(10_000, [{ draw }]);
    const results = await Promise.all(range(5).map((seed) => run(table, { accounting, seed })));
    const [min, max] = ['min', 'max'].map((end) => median(results.map(({ columns }) => columns[0][end])));
    expect(Math.abs(min - low)).toBeLessThan(0.3 * (high - low));
    expect(Math.abs(max - high)).toBeLessThan(0.3 * (high - low));
  });

  it('finds constants exactly, and names them', async () => {
    const draws = [7.3, 0, -2e9].map((value) => ({ draw: () => value }));
    const { columns, warnings } = await run(tableOf(20_000, draws), { accounting });
    expect(columns.map(({ min, max }) => [min, max])).toEqual([7.3, 0, -2e9].map((value) => [value, value]));
    expect(warnings).toEqual([expect.stringMatching(/constant.*"c0", "c1", "c2"/)]);
  });

  it('works with just the rows that it asks for', async () => {
    const columns = range(3).map(() => ({ draw: (random) => 100 + 10 * random.normal() }));
    const refusal = await run(tableOf(5, columns), { accounting }).catch((error) => error.message);
    const table = tableOf(Number(/about ([\d,]+) rows/.exec(refusal)[1].replace(',', '')), columns);
    const results = await Promise.allSettled(range(20).map((seed) => run(table, { accounting, seed })));
    const found = results.flatMap(({ value }) => value ?? []);
    expect(found.length).toBeGreaterThanOrEqual(18);
    const width = median(found.flatMap((result) => result.columns.map(({ min, max }) => max - min)));
    expect(width).toBeGreaterThan(25);
    expect(width).toBeLessThan(100);
    for (const { spending, rounds } of found) {
      expect(sum(spending.map(({ share }) => share))).toBeLessThanOrEqual(0.8);
      expect(rounds).toBeLessThanOrEqual(7);
    }
  });
});

it('gives whole-number columns their own ends, and leaves declared columns alone', async () => {
  const table = tableOf(20_000, [
    { integer: true, draw: (random) => random.below(2) },
    { integer: true, draw: (random) => random.below(5) - 3 },
    { integer: true, draw: () => 2024 },
    { integer: true, date: true, draw: (random) => 19_000 + random.below(7) },
    { min: -5, max: 5, draw: () => 1 },
  ]);
  const { columns } = await run(table);
  expect(columns.map(({ min, max }) => [min, max])).toEqual([
    [0, 1],
    [-3, 1],
    [2024, 2024],
    [19_000, 19_006],
    [-5, 5],
  ]);
  expect(columns[3].date).toBe(true);
});

it('clips a rare stand-in to the bounds, and covers a common one', async () => {
  const withGaps = (share) => ({
    missing: -99,
    draw: (random) => (random.uniform() < share ? -99 : 50 + random.normal()),
  });
  const [rare, common] = (await run(tableOf(10_000, [withGaps(0.0002), withGaps(0.1)]))).columns;
  expect(rare.min).toBeGreaterThan(40);
  expect(rare.missing).toBe(rare.min);
  expect(common.min).toBeLessThanOrEqual(-99);
  expect(common.missing).toBe(-99);
});

it('always gives columns that a schema accepts, around most of the rows', async () => {
  const shape = fc.record({
    middle: fc.constantFrom(0, 1, -1, 1024, -3.7e5, 1e15),
    width: fc.constantFrom(0, 1e-9, 1, 300, 1e12),
    integer: fc.constantFrom(true, undefined),
    epsilon: fc.constantFrom(1, 10, 1e6),
    seed: fc.nat(),
  });
  const property = fc.asyncProperty(shape, async ({ middle, width, integer, epsilon, seed }) => {
    const draw = (random) => (integer ? Math.round : Number)(middle + width * random.normal());
    const table = tableOf(1000, [{ integer, missing: 0, draw }], seed);
    const { columns } = await run(table, { epsilon, seed });
    expect(columnsSchema.parse(JSON.parse(JSON.stringify(columns)))).toEqual(columns);
    const [{ min, max }] = columns;
    const slack = 1e-4 * Math.abs(middle);
    const inside = table.blocks[0].values(0).filter((x) => x >= min - slack && x <= max + slack);
    expect(inside.length).toBeGreaterThan(850);
    expect(max - min).toBeLessThanOrEqual(40 * width + slack);
    expect(!integer || [min, max].every(Number.isInteger)).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

it('drops a far magnitude that the first zoom does not confirm', () => {
  const allowance = allowanceFor({ law: 'gaussian', deviation: () => 10 }, 1, 1000);
  const sizes = new Float64Array(65);
  [sizes[37], sizes[55]] = [1000, 80];
  const magnitude = readMagnitude(sizes, allowance);
  expect(magnitude).toEqual({ kind: 'seen', bulk: 4 ** 5, top: 4 ** 23 });
  const zoom = new Zoom({ index: 0, integer: false, log: false }, magnitude, allowance);
  zoom.read(new Float64Array(32).fill(1000, 16, 17));
  expect(zoom.axis.width * zoom.axis.bins).toBeLessThan(3 * 4 ** 5);
});

describe('refusals', () => {
  const few = tableOf(
    150,
    range(4).map(() => ({ draw: (random) => random.uniform() })),
  );

  it('names the columns, the rows needed and the remedy, and leaves no partial result of a local run', async () => {
    const running = runSeeded(idle(), few, { epsilon: 1, seed: 1 });
    await expect(running).rejects.toThrow(/"c0", "c1", "c2", "c3" needs about 338 rows.*Declare min and max/);
    await expect(running).rejects.toThrow(InputError);
  });

  it('says that local rows are too few before anything is spent, and nothing if they are enough', async () => {
    const firstEvent = async (epsilon) => {
      const events = [];
      await execute(idle(), localSite(few, seededSecrets(1)), {
        epsilon,
        onProgress: (event) => events.push(event),
      }).catch(() => {});
      return events[0];
    };
    expect((await firstEvent(1)).text).toMatch(
      /"c3" needs about 338 rows.*There are fewer.*Declare min and max/,
    );
    expect((await firstEvent(9)).type).toBe('round');
  });

  it('is as likely to give a result one row short of the rows needed as with them', async () => {
    const results = async (rows) => {
      const table = tableOf(
        rows,
        range(4).map(() => ({ draw: (random) => random.uniform() })),
      );
      const runs = range(30).map((seed) => runSeeded(idle(), table, { epsilon: 1, seed }));
      return (await Promise.allSettled(runs)).filter(({ status }) => status === 'fulfilled').length;
    };
    const [short, enough] = [await results(337), await results(338)];
    expect(enough).toBeGreaterThan(20);
    expect(Math.abs(enough - short)).toBeLessThanOrEqual(3);
  });

  it('announces the rows needed when they are elsewhere, and stops on the noisy count', async () => {
    const site = { ...localSite(few, seededSecrets(1)), federated: true, localRecords: undefined };
    const events = [];
    const running = execute(idle(), site, { epsilon: 1, onProgress: (event) => events.push(event) });
    await expect(running).rejects.toThrow(/338 rows, and the noisy count is \d+\. Declare/);
    expect(events.map(({ type }) => type)).toEqual(['notice', 'round']);
    expect(events[0].text).toContain('338 rows');
  });

  it('refuses a distance-based budget', async () => {
    const mechanism = idle({ accounting: GAUSSIAN, distance: 1 });
    await expect(runSeeded(mechanism, few, { epsilon: 9, seed: 1 })).rejects.toThrow(/declared bounds.*"c0"/);
  });

  it('names a column whose values are past the largest magnitude', async () => {
    const table = tableOf(1000, [{ draw: () => 1 }, { draw: () => 1e30 }]);
    await expect(run(table)).rejects.toThrow(/for "c1": the values exceed/);
  });
});

it('rounds bounds to readable numbers', () => {
  expect(roundedOutward({ min: 0.30004, max: 0.72111 })).toEqual({ min: 0.3, max: 0.722 });
  expect(roundedOutward({ min: -1234.5, max: 98_765 })).toEqual({ min: -1300, max: 98_800 });
  expect(shortestDecimal({ min: 7.29991, max: 7.30002 })).toBe(7.3);
  expect(shortestDecimal({ min: 0, max: 1e-9 })).toBe(0);
});

it('keeps a thin tail beside the occupied cells, but not a faint cell further off', () => {
  const allowance = allowanceFor({ law: 'gaussian', deviation: () => 15 }, 1, 400);
  const counts = new Float64Array(32);
  counts.set([200, 90, 50, 45], 16);
  counts[3] = 40;
  counts[8] = -25;
  expect(keptRun(counts, allowance)).toEqual({ start: 16, end: 20 });
});

import { coordinates } from '@blindmeans/kernels/lattice';
import { seededRandom } from '@blindmeans/numerics/random';
import { dot, range, squaredDistance, sum } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { rowCount } from '@blindmeans/table/table';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { sensitivityOf } from '../batch.ts';
import { histogram } from './histogram.ts';
import { kindOf, parseQuery } from './index.ts';
import { recordWeight } from './interpolated.ts';
import { expectWithinSensitivity } from './sensitivity.fixture.ts';

const columns = ['x', 'y', 'z'].map((name) => ({ name }));
const value = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.integer({ min: -1200, max: 1200 }).map((x) => x / 1000),
);
const row = fc.tuple(value, value, value);
const evaluate = (query, rows) => kindOf(query).evaluate(query, encodedTable(columns, rows));

/** The greatest change of each norm over random moves of length `distance`, as a share of the declared bound. */
async function worstMoves(unchecked, distance, d, place) {
  const query = parseQuery(unchecked);
  const bound = sensitivityOf(query, kindOf(query).shape(query, columns), { distance });
  const random = seededRandom(1);
  const worst = { l1: 0, l2: 0 };
  for (let trial = 0; trial < 400; trial++) {
    const from = range(3).map(() => place(random));
    const direction = range(3).map((i) => (i < d ? random.normal() : 0));
    const to = from.map((x, i) => x + (distance * direction[i]) / Math.sqrt(dot(direction, direction)));
    const [before, after] = [await evaluate(query, [from]), await evaluate(query, [to])];
    worst.l1 = Math.max(worst.l1, sum(after.map((x, i) => Math.abs(x - before[i]))) / bound.l1);
    worst.l2 = Math.max(worst.l2, Math.sqrt(squaredDistance(before, after)) / bound.l2);
  }
  return worst;
}

describe('interpolated', () => {
  const grid = (d) => ({
    kind: 'interpolated',
    axes: range(d).map((column) => ({ column, start: -1, width: 0.5, intervals: 4 })),
  });

  it('spreads a record over the corners of its cell', async () => {
    const weights = (await evaluate(grid(2), [[-0.875, -0.25, 0]])).map((weight) => weight / recordWeight(2));
    expect([1, 2, 6, 7].map((node) => weights[node])).toEqual([0.375, 0.375, 0.125, 0.125]);
    expect(sum(weights)).toBe(1);
  });

  it('stays within its bounds for any record', () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 3 }),
        fc.array(row, { maxLength: 3 }),
        row,
        (d, rows, added) => expectWithinSensitivity(grid(d), columns, rows, added),
      ),
      { seed: 1, numRuns: 60 },
    ));

  it.each([1, 2, 3])(
    'in %d dimensions, stays within its bounds for a move, and comes near them',
    async (d) => {
      // The weights change fastest beside a node, so half the moves start there.
      const place = (random) => 0.5 * (random.below(5) - 2) + (random.bit() ? 0.002 : 0.3) * random.normal();
      for (const distance of [1e-4, 0.02, 0.3, 5]) {
        const { l1, l2 } = await worstMoves(grid(d), distance, d, place);
        expect(Math.max(l1, l2)).toBeLessThanOrEqual(1 + 1e-12);
        if (distance === 0.02) expect(l2).toBeGreaterThan(0.75);
      }
    },
  );

  it('refuses two axes on one column, which would double a move', () => {
    const query = { kind: 'interpolated', axes: [...grid(1).axes, ...grid(1).axes] };
    expect(() => kindOf(query).shape(query, columns)).toThrow(/two axes/);
  });
});

describe('filtered', () => {
  const lattice = range(2).map((column) => ({ column, reach: 100, center: 0, factor: 100 }));
  const sites = [-50, 0, 50, 0, 0, 80];
  const radii = [40, 200, 0];
  const axes = [{ by: 'width', feature: 0, start: -1, width: 0.5, bins: 4 }];
  const inners = [
    { kind: 'histogram', axes },
    { kind: 'cell-sums', axes, lattice },
    {
      kind: 'nearest',
      lattice,
      centers: sites,
      offsets: 'clip',
      radii: [9, 9, 9],
      tally: 'rows',
      sumWeights: [1, 1, 1],
      tallyWeight: 9,
    },
  ];
  const queryOf = (query, keep) => ({ kind: 'filtered', lattice, sites, radii, keep, query });
  const isNear = (cells) => {
    const point = lattice.map((axis) => coordinates(axis)(cells[axis.column]));
    const gaps = radii.map((_, j) => squaredDistance(point, sites.slice(2 * j, 2 * j + 2)));
    return Math.min(...gaps) < radii[gaps.indexOf(Math.min(...gaps))] ** 2;
  };

  it('is the inner query over the rows that pass, and stays within its bounds', () =>
    fc.assert(
      fc.asyncProperty(fc.constantFrom(...inners), fc.array(row), row, async (inner, rows, added) => {
        // One table for both filters, so that a stale cache would show.
        const table = encodedTable(columns, rows);
        for (const keep of ['near', 'far']) {
          const query = queryOf(inner, keep);
          const passing = rows.filter((cells) => isNear(cells) === (keep === 'near'));
          expect(await kindOf(query).evaluate(query, table)).toEqual(await evaluate(inner, passing));
          await expectWithinSensitivity(query, columns, rows, added);
        }
      }),
      { seed: 1, numRuns: 25 },
    ));

  it('stays within its bounds for a move across the border of a region', async () => {
    const { l1, l2 } = await worstMoves(queryOf(inners[2], 'near'), 0.2, 2, (random) => random.normal() / 2);
    expect(Math.max(l1, l2)).toBeLessThanOrEqual(1);
    expect(l2).toBeGreaterThan(0.5);
  });

  it('gives the inner query as many rows whether or not a record lies at the site', async () => {
    const inner = vi.spyOn(histogram, 'evaluate');
    const query = { ...queryOf(inners[0], 'near'), sites: [77, 0], radii: [1] };
    const answers = [];
    for (const x of [0.77, 0.2]) {
      const table = encodedTable(
        columns,
        [
          [0, 0, 0],
          [x, 0, 0],
        ],
        [5, 3],
      );
      answers.push(sum(await kindOf(query).evaluate(query, table)));
    }
    const rowsSeen = inner.mock.calls.map(([, table]) => rowCount(table));
    inner.mockRestore();
    expect(answers).toEqual([3, 0]);
    expect(rowsSeen).toEqual([2, 2]);
  });

  it('cannot be nested', () => {
    expect(() => parseQuery(queryOf(queryOf(inners[0], 'far'), 'near'))).toThrow(/filtered query/);
  });
});

import { seededRandom } from '@blindmeans/numerics/random';
import { dot, mean, range, sum } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { describe, expect, it } from 'vitest';
import { leafFlags } from '../tables/scalar-tree.ts';
import { covers, release } from '../mechanisms.fixture.ts';
import { expectClose, leastSquares } from '../tables/least-squares.fixture.ts';
import { cellEstimates } from './buckets.ts';
import { dawa } from './dawa.ts';
import { lineOrder } from './line.ts';
import { randomRanges, rangeShares } from './ranges.ts';
import { WEIGHT_ONE, weighTree } from './tree-weights.ts';

const rangesFrom = (pairs) => ({
  low: [Int32Array.from(pairs, (p) => p[0])],
  high: [Int32Array.from(pairs, (p) => p[1])],
});
const weigh = (cells, ranges) =>
  weighTree(
    cells,
    (cell) => rangeShares(ranges, [cells], Int32Array.of(cell)),
    async () => {},
  );
const line = (size) => [{ name: 'x', min: 1, max: size, integer: true }];

describe('the line', () => {
  it('visits each cell of a square once, each next to the last', () => {
    const order = lineOrder([16, 16]);
    expect(order.toSorted()).toEqual(Int32Array.from(range(256)));
    const steps = range(255).map(
      (i) =>
        Math.abs((order[i] >> 4) - (order[i + 1] >> 4)) + Math.abs((order[i] % 16) - (order[i + 1] % 16)),
    );
    expect(new Set(steps)).toEqual(new Set([1]));
  });

  it("is the square's line without the cells that a smaller grid lacks", () => {
    const kept = [...lineOrder([8, 8])].filter((cell) => cell >> 3 < 3 && cell % 8 < 7);
    expect([...lineOrder([3, 7])]).toEqual(kept.map((cell) => 7 * (cell >> 3) + (cell % 8)));
  });
});

it("turns a range into bucket shares, and bucket counts into cells, as in the paper's examples", () => {
  const buckets = [[0, 1], [2], [3, 4, 5, 6], [7, 8, 9]];
  expect(buckets.map((cells) => rangeShares(rangesFrom([[1, 6]]), [10], Int32Array.from(cells))[0])).toEqual([
    0.5, 1, 0.75, 0,
  ]);
  const model = {
    ends: [2, 3, 7, 10],
    counts: [6.3, 7.1, 3.6, 8.4],
    parents: [-1, 0, 0, 0, 0],
    variances: [null, 1, 1, 1, 1],
  };
  expectClose(
    cellEstimates({ columns: line(10), model }),
    [3.15, 3.15, 7.1, 0.9, 0.9, 0.9, 0.9, 2.8, 2.8, 2.8],
  );
});

describe('the weights', () => {
  it('stay on the leaves for a workload of single cells', async () => {
    const { weights } = await weigh(13, rangesFrom(range(13).map((i) => [i, i + 1])));
    expect(weights).toEqual([0, ...range(13).map(() => WEIGHT_ONE)]);
  });

  it('give a fifth to each half for all ranges on 64 cells', async () => {
    const { weights, error } = await weigh(
      64,
      rangesFrom(range(64).flatMap((last) => range(last + 1).map((first) => [first, last + 1]))),
    );
    const half = [0.2, ...range(32).map(() => 0.8)];
    expectClose(
      weights.map((weight) => weight / WEIGHT_ONE),
      [0, ...half, ...half],
      1e-4,
    );
    expect(error).toBeCloseTo(41_238.5417, 3);
  });

  it('have the error of dense least squares, and add up to 1 on each path', async () => {
    const cells = 75;
    const ranges = randomRanges([cells], 12, seededRandom(3));
    const { parents, weights, error } = await weigh(cells, ranges);
    const leaves = range(parents.length).filter((node) => leafFlags(parents)[node]);
    const isBelow = (node, above) => node === above || (node > 0 && isBelow(parents[node], above));
    const rows = parents.map((_, node) => leaves.map((leaf) => +isBelow(leaf, node)));
    expect(
      new Set(
        leaves.map((_, cell) =>
          dot(
            weights,
            rows.map((row) => row[cell]),
          ),
        ),
      ),
    ).toEqual(new Set([WEIGHT_ONE]));
    expect(parents.length).toBeGreaterThan(cells + 1);
    const dense = leastSquares(
      rows.map((row, node) => ({ row, value: 0, variance: (WEIGHT_ONE / weights[node]) ** 2 })),
    );
    const asked = range(12).map((q) =>
      range(cells).map((x) => +(x >= ranges.low[0][q] && x < ranges.high[0][q])),
    );
    expect(sum(asked.map(dense.variance)) / error).toBeCloseTo(1, 3);
  });
});

describe.each(['central', 'federated'])('the %s form', (variant) => {
  const steps = encodedTable(
    line(64),
    range(64).map((i) => [i + 1]),
    range(64).map((i) => (i < 16 ? 500 : i < 48 ? 0 : 90)),
  );

  it('finds the even stretches, and says when a question cuts one', async () => {
    const { result, ask } = await release(dawa, steps, { epsilon: 1, options: { variant } });
    expect(result.model.ends).toEqual(expect.arrayContaining([16, 48, 64]));
    expect(result.model.ends.length).toBeLessThan(12);
    expect([ask({ x: [1, 48] }).note, ask({ x: [1, 30] }).note]).toEqual([
      undefined,
      expect.stringMatching(/inside a bucket/),
    ]);
    expect(Math.abs(ask({ x: [9, 56] }).estimate - 4720)).toBeLessThan(15);
  });
});

it('covers 95% of ranges when it makes no buckets', async () => {
  const hits = [];
  const workload = range(6).map((i) => ({ x: [1, i + 1] }));
  for (const seed of range(40)) {
    const { ask } = await release(dawa, encodedTable(line(24), []), {
      epsilon: 1,
      seed,
      options: { variant: 'unbiased', workload },
    });
    for (const first of range(12)) hits.push(+covers(ask({ x: [2 * first + 1, 2 * first + 2] }), 0));
  }
  expect(mean(hits)).toBeGreaterThanOrEqual(0.93);
  expect(mean(hits)).toBeLessThan(0.975);
});

it.each([
  [[...line(4), { name: 'y' }, { name: 'z' }], {}, 'one or two columns, not 3'],
  [[{ name: 'x', min: 0, max: 1, bins: 1e5 }], {}, 'the limit is 65536'],
  [line(4), { workload: [{ x: [1, 2] }, { y: 1 }] }, 'question 2: There is no column "y"'],
])('refuses what it cannot do: %#', async (columns, options, message) => {
  await expect(release(dawa, encodedTable(columns, []), { epsilon: 1, options })).rejects.toThrow(message);
});

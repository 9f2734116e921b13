import { seededRandom } from '@blindmeans/numerics/random';
import { dot, range } from '@blindmeans/numerics/vectors';
import { describe, expect, it } from 'vitest';
import { expectClose, leastSquares, randomTree } from '../tables/least-squares.fixture.ts';
import { DenseTree } from './dense-tree.ts';
import { ScalarTree } from '../tables/scalar-tree.ts';

const fail = () => {
  throw new Error('undetermined');
};

describe('the scalar tree', () => {
  it("gives the paper's binary example", () => {
    const tree = new ScalarTree([-1, 0, 0, 1, 1, 2, 2], new Float64Array(7).fill(1));
    expectClose(tree.estimate([13, 3, 11, 4, 1, 12, 1]), [14, 3, 11, 3, 0, 11, 0]);
    expectClose(
      tree.variances(),
      [12, 10, 10, 13, 13, 13, 13].map((x) => x / 21),
    );
  });

  it.each([2, 3, 5])('has the closed-form subtree variances on a %d-ary tree', (k) => {
    const parents = range(1 + k + k * k + k ** 3).map((node) => Math.ceil(node / k) - 1);
    const { subtreeVariances } = new ScalarTree(
      parents,
      parents.map(() => 1),
    );
    expectClose(
      [parents.length - 1, k + 1, 1, 0].map((node) => subtreeVariances[node]),
      range(4).map((j) => ((k - 1) * k ** j) / (k ** (j + 1) - 1)),
    );
  });

  it('gives a worked uneven example', () => {
    const tree = new ScalarTree([-1, 0, 0, 1, 1, 2, 2, 2], [1, 2, 2, 4, 4, 4, 4, 4]);
    const times151 = (values) => values.map((x) => 151 * x);
    expectClose(
      times151(tree.estimate([30, 12, 20, 5, 4, 9, 6, 8])),
      [4594, 1619, 2975, 885, 734, 1193, 740, 1042],
    );
    expectClose(times151(tree.variances()), [116, 152, 156, 340, 340, 420, 420, 420]);
    expect(151 * tree.varianceOfSum([0, 0, 0, 0, 1, 1, 0, 0])).toBeCloseTo(728, 9);
  });

  it('keeps exact counts, even under an exact root, and passes through unmeasured ones', () => {
    const tree = new ScalarTree([-1, 0, 0, 1, 1, 2, 2], [0, 0, Infinity, 1, 1, 1, 1]);
    expectClose(tree.estimate([20, 8, 0, 1, 3, 5, 5]), [20, 8, 12, 3, 5, 6, 6]);
    expectClose(tree.variances(), [0, 0, 0, 0.5, 0.5, 0.5, 0.5]);
  });
});

describe('the dense tree', () => {
  it.each(range(8))('agrees with dense least squares on random tree %d, with random rows', (seed) => {
    const random = seededRandom(seed);
    const cells = 3;
    const { parents, leaves, stack } = randomTree(random, 10);
    const randomRow = () => Float64Array.from({ length: cells }, () => random.normal());
    const measured = range(parents.length)
      .flatMap((node) => range(leaves.includes(node) ? cells + 2 : random.below(4)).map(() => node))
      .map((node, entry) => ({
        node,
        entry,
        row: randomRow(),
        variance: 0.5 + 3 * random.uniform(),
        value: 10 * random.normal(),
      }));
    const tree = new DenseTree(parents, cells, (node) => measured.filter((one) => one.node === node), fail);
    const dense = leastSquares(measured.map((one) => ({ ...one, row: stack(one.node, one.row) })));

    const estimates = tree.estimate(measured.map(({ value }) => value));
    const variances = tree.rowVariances();
    const rows = range(parents.length).map(randomRow);
    const stacked = rows.map((row, node) => stack(node, row));
    expectClose(
      rows.map((row, node) => dot(row, estimates[node])),
      stacked.map(dense.estimate),
    );
    expectClose(
      rows.map((row, node) => variances[node](row)),
      stacked.map(dense.variance),
    );

    // With the two variances, that of a pair's sum fixes its covariance.
    const pairs = stacked.flatMap((u, i) => stacked.slice(0, i).map((v) => u.map((x, j) => x + v[j])));
    const ours = (row) =>
      tree.varianceOfSum((node) => {
        const start = leaves.indexOf(node) * cells;
        return start < 0 ? undefined : Float64Array.from(row.slice(start, start + cells));
      });
    expectClose(pairs.map(ours), pairs.map(dense.variance));
  });

  it('meets exact totals at the leaves and ignores one above that repeats them', () => {
    const [first, second, both] = [
      [1, 0],
      [0, 1],
      [1, 1],
    ].map((row) => Float64Array.from(row));
    const leaf = (entry) => [
      { row: first, variance: 1, entry },
      { row: second, variance: 3, entry: entry + 1 },
      { row: both, variance: 0, entry: entry + 2 },
    ];
    const measurements = [[{ row: both, variance: 0, entry: 0 }], leaf(1), leaf(4)];
    const tree = new DenseTree([-1, 0, 0], 2, (node) => measurements[node], fail);
    expectClose(
      tree.estimate([30, 2, 4, 10, 10, 14, 20]).flatMap((x) => [...x]),
      [12, 18, 3, 7, 9, 11],
    );
    expect(tree.rowVariances()[1](first)).toBeCloseTo(0.75, 9);
  });

  it('refuses a leaf whose rows do not determine it', () => {
    const twice = [0, 1].map((entry) => ({ row: Float64Array.of(0.1, 0.3), variance: 1 + entry, entry }));
    expect(() => new DenseTree([-1], 2, () => twice, fail)).toThrow('undetermined');
  });
});

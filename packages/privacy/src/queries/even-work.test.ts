// An analyst can time a round, so a record's work must not depend on its values. These count steps; the benchmark
// `timing` measures. The evaluators that pad their work are also held to slow twins that do not.
import { seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { blockOf } from '@blindmeans/table/table';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { poissonSample } from '../poisson-sample.ts';
import { ContextTree } from './context-tree.ts';
import { kindOf } from './index.ts';
import { flushed } from './perceptron.ts';

const numbers = [{ name: 'x', min: 0, max: 1 }];
const lists = [{ name: 'list', symbols: ['a', 'b', 'c'] }];
const evaluate = async (query, table) => [...(await kindOf(query).evaluate(query, table))];

it('reads a record as often on the short side of a tree as on the long', async () => {
  const children = range(50).flatMap((node) => [-1, node < 49 ? node + 1 : -2]);
  const tree = { by: 'tree', features: [0], tests: Array(50).fill(0), cuts: Array(50).fill(0.5), children };
  const reads = [0, 0, 0];
  const watched = new Proxy([0, 1, 0], { get: (values, row) => (reads[row]++, values[row]) });
  const table = { columns: numbers, blocks: [blockOf(3, [watched])] };
  expect(await evaluate({ kind: 'histogram', axes: [tree] }, table)).toEqual([2, 1]);
  expect(reads.slice(0, 3)).toEqual([50, 50, 50]);
});

it('samples as many rows whether or not a condition has left them out, and counts none that it has', () => {
  const [present, absent] = [1, 0].map(
    (weight) =>
      poissonSample(
        encodedTable(numbers, Array(200).fill([1]), Array(200).fill(weight)),
        2 ** 31,
        seededRandom(1),
      ).blocks[0],
  );
  expect(absent.length).toBe(present.length);
  expect([new Set(present.weights), new Set(absent.weights)]).toEqual([new Set([1]), new Set([0])]);
});

it('flushes only tiny numbers, and leaves none whose fourth power underflows', () => {
  const tiny = fc
    .integer({ min: -1074, max: -130 })
    .chain((power) => fc.constantFrom(2 ** power, -1.3 * 2 ** power));
  fc.assert(
    fc.property(fc.oneof(tiny, fc.double({ noNaN: true })), (x) =>
      Math.abs(x) >= 2 ** -135 ? flushed(x) === x : flushed(x) === 0 || flushed(x) ** 4 >= 2 ** -1022,
    ),
    { seed: 1, numRuns: 500 },
  );
});

const rowsOfLists = fc.array(fc.array(fc.nat(2), { maxLength: 9 }), { maxLength: 6 });

it('counts contexts as a walk that stops at the leaf does', async () => {
  await fc.assert(
    fc.asyncProperty(
      rowsOfLists,
      fc.array(fc.nat(99), { maxLength: 8 }),
      fc.integer({ min: 1, max: 8 }),
      async (rows, picks, maxLength) => {
        const tree = new ContextTree(3);
        for (const pick of picks) {
          const open = tree.leaves().filter((leaf) => tree.canSplit(leaf));
          tree.split(open[pick % open.length]);
        }
        const leaves = tree.leaves().filter((_, i) => i % 5 !== 1);
        const expected = Array(4 * leaves.length).fill(0);
        for (const row of rows) {
          [...row, 3].slice(0, maxLength).forEach((next, i) => {
            const place = leaves.indexOf(tree.find(row, i, true));
            if (place >= 0) expected[4 * place + next]++;
          });
        }
        const query = { kind: 'contexts', column: 0, maxLength, splits: tree.splits, leaves, byNext: true };
        expect(
          await evaluate(
            query,
            encodedTable(
              lists,
              rows.map((row) => [row]),
            ),
          ),
        ).toEqual(expected);
      },
    ),
    { seed: 1, numRuns: 60 },
  );
});

it('counts items as a set of each basket does', async () => {
  await fc.assert(
    fc.asyncProperty(
      rowsOfLists,
      fc.shuffledSubarray([0, 1, 2], { minLength: 1 }),
      fc.integer({ min: 1, max: 4 }),
      async (rows, items, most) => {
        const expected = items.map(() => 0);
        for (const row of rows) {
          const held = [...new Set(row)].filter((item) => items.includes(item));
          const start =
            held.reduce((hash, item) => Math.imul(hash ^ (hash >>> 15) ^ item, 0x9e3779b1), 1) >>> 8;
          for (const i of range(Math.min(held.length, most)))
            expected[items.indexOf(held[(start + i) % held.length])]++;
        }
        expect(
          await evaluate(
            { kind: 'items', column: 0, items, most },
            encodedTable(
              lists,
              rows.map((row) => [row]),
            ),
          ),
        ).toEqual(expected);
      },
    ),
    { seed: 1, numRuns: 60 },
  );
});

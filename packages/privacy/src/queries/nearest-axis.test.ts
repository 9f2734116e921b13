import { latticePoints } from '@blindmeans/kernels/lattice';
import { seededRandom } from '@blindmeans/numerics/random';
import { range, squaredDistance } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { expect, test } from 'vitest';
import { cellsOfBlock } from './cells.ts';
import { kindOf, parseQuery } from './index.ts';
import { expectWithinSensitivity } from './sensitivity.fixture.ts';

const columns = range(3).map((c) => ({ name: `c${c}` }));
const latticeOf = (reach) => [0, 1].map((column) => ({ column, reach, center: 0, factor: reach, gap: 1 }));

test.each([3, 16_383])(
  'a record is in the bin of its nearest centre, the first in a tie (reach %i)',
  (reach) => {
    const random = seededRandom(reach, 'nearest axis');
    const value = () => (random.uniform() < 0.1 ? NaN : 2.4 * random.uniform() - 1.2);
    const table = encodedTable(
      columns,
      range(500).map(() => [value(), value(), value()]),
    );
    const lattice = latticeOf(reach);
    const points = latticePoints(table.blocks[0], lattice);
    for (const k of [1, 2, 9]) {
      const drawn = range(k - 1).map(() => [0, 1].map(() => Math.round((2 * random.uniform() - 1) * reach)));
      const centers = [...drawn, [reach, -reach]];
      const slowly = range(500).map((r) => {
        const distances = centers.map((center) => squaredDistance(center, points.subarray(2 * r, 2 * r + 2)));
        return distances.indexOf(Math.min(...distances));
      });
      const axes = [{ by: 'nearest', lattice, centers: centers.flat() }];
      expect([...cellsOfBlock({ axes }, table, 0)]).toEqual(slowly);
    }
  },
);

const clusters = { by: 'nearest', lattice: latticeOf(100), centers: [-50, -50, 50, 50] };

test('sums by cluster stay within their sensitivity, gaps and huge values included', async () => {
  const lattice = [{ column: 2, reach: 1000, center: 0, factor: 10, gap: 0 }];
  for (const row of [
    [1e100, -1e100, 1e100],
    [NaN, NaN, NaN],
    [0, 0, -5],
  ]) {
    await expectWithinSensitivity(
      { kind: 'cell-sums', axes: [clusters], lattice },
      columns,
      [[1, 1, 1]],
      row,
    );
    const axes = [clusters, { by: 'edges', feature: 2, edges: [0], gap: 2 }];
    await expectWithinSensitivity({ kind: 'histogram', axes }, columns, [[1, 1, 1]], row);
  }
});

test.each([
  [{ centers: [0, 0, 0] }, 'lacks coordinates'],
  [{ centers: [0, 101] }, 'outside the lattice'],
  [{ centers: Array(2050).fill(0) }, 'more than 1024 centres'],
  [{ groups: [0] }, 'one group'],
  [{ lattice: [{ column: 3, reach: 100, equals: 0 }] }, 'column 3'],
])('an unfit axis is refused: %#', (change, problem) => {
  const query = parseQuery({ kind: 'histogram', axes: [{ ...clusters, ...change }] });
  expect(() => kindOf(query).shape(query, columns)).toThrow(problem);
});

import { seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { kindOf } from '@blindmeans/privacy/holder';
import { encodedTable } from '@blindmeans/table/encoded';
import { expect, it } from 'vitest';
import { parseQuery } from '../../../privacy/src/queries/index.ts';
import { randomCuts } from '../hst/noisy-tree.ts';
import { Space } from '../points/space.ts';
import { boxColumns } from '../steps/blobs.fixture.ts';
import { Box } from './box.ts';
import { boxCells, columnFrame, directionFrame } from './frame.ts';

const columns = [{ name: 'constant', min: 5, max: 5 }, ...boxColumns(2, -30, 10)];
const space = new Space(columns, 'bounds');
const diagonals = [
  [0.6, 0.8],
  [0.8, -0.6],
];

it.each([
  ['columns', columnFrame(space)],
  ['directions', directionFrame(space, diagonals, [1.5, 1.5])],
])('counts the rows in any boxes of a tree over %s', async (_name, frame) => {
  const random = seededRandom(3);
  const rows = range(200).map(() => [5, 40 * random.uniform() - 30, 40 * random.uniform() - 30]);
  const places = rows.map((row) => Array.from(frame.placeOf(space.pointOf(row))));
  const root = Box.around(frame.extents);
  const cutOf = randomCuts(random);
  for (let splits = 0; splits < 12; splits++) {
    const leaves = random.shuffle(root.leaves());
    const some = leaves.slice(0, 1 + random.below(leaves.length));
    const query = parseQuery({ kind: 'histogram', ...boxCells(frame, some) });
    const holds = ({ low, high }, place) => place.every((x, i) => low[i] <= x && x < high[i]);
    expect(kindOf(query).shape(query, columns).length).toBe(some.length);
    expect([...(await kindOf(query).evaluate(query, encodedTable(columns, rows)))]).toEqual(
      some.map((box) => places.filter((place) => holds(box, place)).length),
    );
    leaves[0].split(cutOf(leaves[0]));
  }
});

import { expect, it } from 'vitest';
import { principalDirections } from './directions.ts';

it('finds the long and the short side of a tilted cross', () => {
  // The points are (1, 1, 7) ± (6, 8, 0) and ± (4, -3, 0), so the squared lengths are 100 and 25.
  const [first, second] = principalDirections([
    [7, -5, 5, -3],
    [9, -7, -2, 4],
    [7, 7, 7, 7],
  ]);
  const near = (numbers) => numbers.map((x) => expect.closeTo(x, 9));
  expect([...first.weights, first.share]).toEqual(near([0.6, 0.8, 0, 0.8]));
  expect([...second.weights, second.share]).toEqual(near([0.8, -0.6, 0, 0.2]));
});

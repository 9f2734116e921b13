import { dot } from '@blindmeans/numerics/vectors';
import { expect, it } from 'vitest';
import { separatingDirections } from './directions.ts';

it('finds the long and the short side of a tilted cross', () => {
  // The points are (1, 1, 7) ± (6, 8, 0) and ± (4, -3, 0), so the squared lengths are 100 and 25.
  const [first, second] = separatingDirections([
    [7, 9, 7],
    [-5, -7, 7],
    [5, -2, 7],
    [-3, 4, 7],
  ]);
  const near = (numbers) => numbers.map((x) => expect.closeTo(x, 9));
  expect([...first.weights, first.share]).toEqual(near([0.6, 0.8, 0, 0.8]));
  expect([...second.weights, second.share]).toEqual(near([0.8, -0.6, 0, 0.2]));
});

it('keeps apart two points that the principal components would put on one spot', () => {
  const points = [
    [0, 0, 1],
    [0, 0, -1],
    [5, 0, 0],
    [0, 4, 0],
  ];
  const plane = separatingDirections(points);
  const gaps = points.flatMap((a, j) => points.slice(0, j).map((b) => a.map((x, c) => x - b[c])));
  for (const gap of gaps)
    expect(Math.hypot(...plane.map(({ weights }) => dot(weights, gap))) / Math.hypot(...gap)).toBeGreaterThan(
      0.5,
    );
});

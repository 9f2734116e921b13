import { expect, it } from 'vitest';
import { barsOf } from './marginals.ts';

it('cuts a column where its rows were found, and gives gaps a bar of their own', () => {
  const spread = { cuts: [50], shares: [1, 0] };
  const fee = { name: 'fee', min: 0, max: 1e6, edges: [0, 1e6], spread, missing: null };
  const bars = barsOf(fee, [1, 7, 9000, NaN]);
  expect(bars.map(({ value }) => 4 * value)).toEqual([1, 1, 0, 0, 0, 0, 0, 0, 0, 1, 1]);
  expect(bars.at(-1).label).toBe('(missing)');
});

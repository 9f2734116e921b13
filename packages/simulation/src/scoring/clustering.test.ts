import { runSeeded } from '@blindmeans/engine/seeded';
import { encodedTable } from '@blindmeans/table/encoded';
import { expect, it } from 'vitest';
import { hst } from '../../../clustering/src/hst/hst.ts';
import { clusteringScorer } from './clustering.ts';

// The median is 0 and the mean 0.25. The bounds are those of the scaled space, so distances are as written.
const table = encodedTable([{ name: 'x', min: -1, max: 1 }], [[0], [0], [0], [1]]);

async function errorAt(center, options) {
  const result = await runSeeded(hst, table, { epsilon: 1, seed: 1, options: { k: 1, ...options } });
  const model = { ...result.model, centers: [[center]] };
  return (await clusteringScorer(table)({ ...result, model })).error;
}

it('scores a k-median run by its mean distance, against the true median', async () => {
  const error = await errorAt(0.5, {});
  expect(error.meanDistance).toBeCloseTo(0.5, 6);
  expect(error.nonPrivateMeanDistance).toBeCloseTo(0.25, 3);
  expect(error.distanceRatio).toBeCloseTo(2, 2);
});

it('scores a k-means run by NICV alone', async () => {
  expect(await errorAt(0.5, { objective: 'means' })).toEqual({
    nicv: expect.closeTo(0.25, 3),
    nonPrivateNicv: expect.closeTo(0.1875, 3),
    ratio: expect.closeTo(4 / 3, 2),
  });
});

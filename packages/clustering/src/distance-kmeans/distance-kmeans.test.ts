import { runSeeded } from '@blindmeans/engine/seeded';
import { mean, range, sum } from '@blindmeans/numerics/vectors';
import { encodedTable, rowsOf } from '@blindmeans/table/encoded';
import { kmeans } from 'ml-kmeans';
import { describe, expect, it } from 'vitest';
import { gaussianMu } from '../../../privacy/src/accounting/gaussian-dp.ts';
import { CENTERS, blobTable, boxColumns, spendingOf, worstMiss } from '../steps/blobs.fixture.ts';
import { distanceKmeans } from './distance-kmeans.ts';
import { farFactor } from './pipeline.ts';

const table = blobTable(CENTERS, 300);
const run = (rows, options) => runSeeded(distanceKmeans, rows, { epsilon: 1, seed: 1, options });

it("has the paper's S, and less noise than its formula's 5.2988 distances", () => {
  expect(farFactor(1, 1e-6, 2)).toBeCloseTo(47.745, 3);
  expect(1 / gaussianMu(1, 1e-6)).toBeCloseTo(4.2247, 4);
});

it('puts noise of 4.2247 distances on each record of the copy', async () => {
  // With many centres, their weighted spread is nearly that of the copy.
  const stacked = encodedTable(boxColumns(1), [[50]], [5000]);
  const { model } = await run(stacked, { k: 20, distance: 2, variant: 'noisy-points' });
  const variance = sum(model.centers.map(([x], j) => model.sizes[j] * (x - 50) ** 2)) / 5000;
  expect(Math.sqrt(variance) / (2 * 4.2247)).toBeCloseTo(1, 1);
});

describe.each(['grid', 'noisy-points', 'published'])('%s', (variant) => {
  it('approaches ordinary k-means as the distance falls', async () => {
    const rows = Array.from(rowsOf(table), ({ row }) => [...row]);
    const { centroids } = kmeans(rows, 3, { initialization: CENTERS });
    const { model } = await run(table, { k: 3, distance: 1e-4, variant });
    expect(worstMiss(model, centroids)).toBeLessThan(0.1);
    expect(mean(model.sizes) / 300).toBeCloseTo(1, 1);
  });

  it('finds the median of 0, 0, 0, 1', async () => {
    const rows = encodedTable(boxColumns(1, -1, 2), [[0], [1]], [300, 100]);
    const centerOf = async (objective) =>
      (await run(rows, { k: 1, distance: 1e-5, variant, objective })).model.centers[0][0];
    expect(await centerOf('median')).toBeCloseTo(0, 1.5);
    expect(await centerOf('means')).toBeCloseTo(0.25, 1);
  });
});

it('states its weaker promise', async () => {
  const result = await run(table, { k: 3, distance: 0.5 });
  expect(result.privacy).toMatchObject({ notion: 'distance', distance: 0.5 });
  expect(result.warnings[0]).toMatch(/weaker promise.*within 0.5/);
});

it('warns that a distance below 1 hides nothing in whole numbers', async () => {
  const whole = encodedTable([{ name: 'age', min: 0, max: 99, integer: true }], [[30]]);
  expect((await run(whole, { k: 1, distance: 0.5 })).warnings[1]).toMatch(/"age".*not hidden/);
  expect((await run(whole, { k: 1, distance: 1 })).warnings).toHaveLength(1);
});

it('takes the grid for few columns and noisy points for more', async () => {
  const variantOf = async (d) =>
    (await run(encodedTable(boxColumns(d), [range(d)]), { k: 1, distance: 9 })).variant;
  expect([await variantOf(3), await variantOf(4)]).toEqual(['grid', 'noisy-points']);
});

it("charges each of the published method's three stages", async () => {
  const tight = encodedTable(boxColumns(2), CENTERS, [1000, 1000, 1000]);
  const result = await run(tight, { k: 3, distance: 1, variant: 'published' });
  expect(spendingOf(result).map(([, share]) => share)).toEqual([0.333333, 0.333333, 0.333333]);
  expect(worstMiss(result.model)).toBeLessThan(2);
});

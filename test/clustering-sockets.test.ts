// Each federated form of the clustering methods, over real sockets, against a run on the pooled rows.
import { clusteringCatalog } from '@blindmeans/clustering/catalog';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { CENTERS, blobTable, worstMiss } from '../packages/clustering/src/steps/blobs.fixture.ts';
import { socketFederation } from './sockets.fixture.ts';

const table = blobTable(
  CENTERS.map((center) => [...center, ...center]),
  500,
);
const plane = ['x0', 'x1'];
const points = [['name', 'x'], ...Array.from({ length: 101 }, (_, x) => [x, x])];

let federation;
beforeAll(async () => (federation = await socketFederation(table, { holders: 2, seed: 5 })));
afterAll(() => federation.close());

it.each([
  ['eugkm', { k: 3 }, plane, 1],
  ['hybrid-kmeans', { k: 3 }, undefined, 2],
  ['dpm', { depth: 3 }, plane, 1],
  ['hst', { k: 3 }, plane, 1],
  ['hst', { k: 3, variant: 'published' }, plane, 10],
  ['dbscan', { radius: 4 }, plane, 1],
  ['distance-kmeans', { k: 3, distance: 1 }, plane, 1],
  ['metric-kmedian', { k: 3, points }, ['x0'], 1],
  ['metric-kmedian', { k: 3, points, variant: 'published', iterations: 0 }, ['x0'], 1],
])('%s (case %#) equals a run on the pooled rows', async (name, options, columns, epsilon) => {
  const result = await federation.expectAsPooled(await clusteringCatalog[name](), {
    epsilon,
    options,
    columns,
  });
  if (name === 'hybrid-kmeans') expect(result.rounds).toBe(3);
});

// Each holder draws its own noisy copy, so these cannot match a pooled run exactly.
it.each(['noisy-points', 'published'])('distance-kmeans, %s, finds the centres', async (variant) => {
  const options = { k: 3, distance: 0.02, variant };
  const result = await federation.run(await clusteringCatalog['distance-kmeans'](), {
    epsilon: 10,
    options,
    columns: plane,
  });
  expect(result.privacy.notion).toBe('distance');
  expect(worstMiss(result.model)).toBeLessThan(2);
});

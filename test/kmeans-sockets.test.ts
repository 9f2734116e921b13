// kmeans and private bounds over real sockets, against a run on the pooled rows.
import { encodedTable } from '@blindmeans/table/encoded';
import { expect, it, onTestFinished } from 'vitest';
import { kmeans } from '../packages/clustering/src/kmeans/kmeans.ts';
import { COLUMNS, blobs, worstMiss } from './blobs.fixture.ts';
import { socketFederation } from './sockets.fixture.ts';

const rows = blobs(3000);
const unbounded = COLUMNS.map(({ name }) => ({ name }));

async function federate(columns, agreement) {
  const federation = await socketFederation(encodedTable(columns, rows), { seed: 3, ...agreement });
  onTestFinished(() => federation.close());
  return federation;
}

it.each([
  ['declared bounds and a given k', COLUMNS, { k: 3 }],
  ['private bounds and --k auto', unbounded, {}],
])('with %s, equals a run on the pooled rows', async (_, columns, options) => {
  const federation = await federate(columns);
  const result = await federation.expectAsPooled(kmeans, { epsilon: 1, options });
  expect(result.model.centers).toHaveLength(3);
  expect(worstMiss(result.model.centers)).toBeLessThan(0.02);
});

it('finds bounds and centres when the holders add the noise', async () => {
  const federation = await federate(unbounded, { noise: 'holders' });
  const { model } = await federation.run(kmeans, { epsilon: 1, options: { k: 3 } });
  expect(worstMiss(model.centers)).toBeLessThan(0.02);
});

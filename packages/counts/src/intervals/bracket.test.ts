// An interval holds the true count or is absent, however the records lie within a bin.
import { seededRandom } from '@blindmeans/numerics/random';
import { mean, range } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { expect, it } from 'vitest';
import { countsCatalog } from '../catalog.ts';
import { covers, release } from '../mechanisms.fixture.ts';

const random = seededRandom('claims');
const SPIKES = [0, 250, 4999, 90_000];
const claims = range(3000).map(() =>
  random.below(2) ? SPIKES[random.below(4)] : Math.floor(3000 * random.uniform() ** 3),
);
const ranges = [...SPIKES.map((x) => [x, x]), ...range(16).map((i) => [i * 37, 250 + i * i * 30])];

it.each(
  ['dawa', 'sea-blue', 'hierarchical-wls', 'top-counts', 'hdpview'].flatMap((name) => [
    [name, { integer: true }],
    [name, { bins: 50 }],
  ]),
)('%s covers counts of spikes and of ranges that end at them, with %j', async (name, declared) => {
  const table = encodedTable(
    [{ name: 'claim', min: 0, max: 2e6, ...declared }],
    claims.map((x) => [x]),
  );
  const { ask } = await release(await countsCatalog[name](), table, { epsilon: 1 });
  const hits = ranges.map(([low, high]) =>
    covers(ask({ claim: [low, high] }, 0.999), claims.filter((x) => x >= low && x <= high).length),
  );
  expect(mean(hits.map(Number))).toBe(1);
});

const lists = encodedTable(
  [{ name: 'visit', symbols: ['a', 'b', 'c', 'd'] }],
  range(500).map(() => [[0, 1, 2, 3]]),
);

it('gives no interval for sequences that were cut', async () => {
  const options = { maxLength: 3 };
  const { ask } = await release(await countsCatalog['privtree-sequences'](), lists, { epsilon: 2, options });
  expect(ask({ visit: 'd' })).toMatchObject({ interval: null, note: expect.stringMatching(/cut to 3/) });
});

it('allows for the items that were cut from baskets', async () => {
  const options = { maxItems: 2, variant: 'federated' };
  const { ask } = await release(await countsCatalog['top-counts'](), lists, { epsilon: 2, options });
  expect(['a', 'b', 'c', 'd'].filter((visit) => !covers(ask({ visit }, 0.999), 500))).toEqual([]);
});

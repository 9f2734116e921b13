// A gap in a column that a run does not use must not cost it the row, at an agent or anywhere.
import { execute } from '@blindmeans/engine/execute';
import { runSeeded } from '@blindmeans/engine/seeded';
import { loadMechanism } from '@blindmeans/library/catalog';
import { seededRandom } from '@blindmeans/numerics/random';
import { range, sum } from '@blindmeans/numerics/vectors';
import { tableSource } from '@blindmeans/privacy/holder';
import { encodedTable } from '@blindmeans/table/encoded';
import { dealRows } from '@blindmeans/table/reshape';
import { expect, it } from 'vitest';
import { simulatedSite } from '../packages/simulation/src/federation/simulated-site.ts';

const columns = [
  { name: 'age', min: 0, max: 100 },
  { name: 'spend' },
  { name: 'hba1c', min: 3, max: 15 },
  { name: 'ward', values: ['a', 'b'] },
];
const random = seededRandom(1);
const rows = range(4000).map((r) => [
  r % 20 ? 30 + 40 * (r % 2) + 3 * random.normal() : NaN,
  Math.exp(3 + 3 * (r % 2) + 0.3 * random.normal()),
  r % 2 ? NaN : 6,
  (r >> 1) % 2,
]);
const table = encodedTable(columns, rows);

it.each([
  ['fastlloyd', { columns: ['age'], options: { k: 2 } }, 3800],
  ['kmeans', { exclude: ['hba1c'], options: { k: 2, log: ['spend'], missing: 'fill' } }, 4000],
  ['kmeans', { columns: ['age', 'spend'], where: { ward: 'b' }, options: { k: 2 } }, 2000],
])('%s %j gives the pooled result on a federation', async (name, request, count) => {
  const mechanism = await loadMechanism(name);
  const holders = dealRows(table, 3).map((part, i) => ({ name: `holder-${i}`, source: tableSource(part) }));
  const federation = await simulatedSite(holders, { seed: 1 });
  const result = await execute(mechanism, federation.site, {
    ...request,
    epsilon: 1,
    seeded: seededRandom(1, 'mechanism'),
  }).finally(() => federation.close());
  expect(Math.abs(sum(result.model.sizes) - count)).toBeLessThan(150);
  expect(result.model).toEqual(
    (await runSeeded(mechanism, table, { ...request, epsilon: 1, seed: 1 })).model,
  );
});

it.each([
  ['mst', {}],
  ['privtree', {}],
  ['dpm', {}],
])('%s passes over a row with a gap as if it were not there', async (name, options) => {
  const mechanism = await loadMechanism(name);
  const request = { columns: ['age', 'hba1c'], options, epsilon: 1, seed: 1 };
  const complete = encodedTable(
    columns,
    rows.filter((row) => !row.includes(NaN)),
  );
  expect((await runSeeded(mechanism, table, request)).model).toEqual(
    (await runSeeded(mechanism, complete, request)).model,
  );
});

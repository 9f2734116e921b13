// Profiles, `describe`, `--start` and what `apply` adds: through the command, the library and real sockets.
import { describe as describeMechanism } from '@blindmeans/clustering/describe/describe';
import { openResult, run, simulate, tableFromRows } from '@blindmeans/library/index';
import { tableFromRows as encodeRows } from '@blindmeans/table/from-rows';
import { expect, it, onTestFinished } from 'vitest';
import { kmeans } from '../packages/clustering/src/kmeans/kmeans.ts';
import { SHOP_COLUMNS, shopRows } from '../packages/clustering/src/profile/shop.fixture.ts';
import { scratch } from './cli.fixture.ts';
import { socketFederation } from './sockets.fixture.ts';

const rows = shopRows(3000);
const folder = scratch();

it('profiles, describes, starts again and labels a file with no schema', async () => {
  const lines = rows.map((row) => Object.values(row).join());
  folder.write('shop.csv', `${[Object.keys(rows[0]).join(), ...lines].join('\n')}\n`);
  const json = async (line) => {
    const { status, stdout, stderr } = await folder.run(`run ${line} shop.csv --epsilon 20 --json`);
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  };
  const first = await json(
    'kmeans --k 3 --columns tenure,bill,plan --importance plan=0.1 --profile churn --out r.json',
  );
  expect(first.model.profile.churn.estimates).toEqual(
    [0.45, 0.25, 0.05].map((rate) => expect.closeTo(rate, 1)),
  );

  const [described, again, filtered, applied] = await Promise.all([
    json('describe --by r.json --names new,thrifty,loyal --columns churn --schema-out s.json'),
    json('kmeans --start r.json'),
    json('describe --columns bill --by plan --where plan=basic,pro'),
    folder.run('apply r.json shop.csv --names new,=thrifty,loyal --distance'),
  ]);
  expect(described.model.groups).toEqual(['new', 'thrifty', 'loyal']);
  expect(described.model.profile.churn.estimates[1]).toBeCloseTo(first.model.profile.churn.estimates[1], 1);
  expect(JSON.parse(folder.read('s.json'))).toEqual({
    columns: [{ name: 'churn', min: 0, max: 1, integer: true }],
  });
  expect([again.columns, again.model.start.centers]).toEqual([first.columns, first.model.centers]);
  expect(filtered.model.groups).toEqual(['basic', 'pro']);
  const labelled = applied.stdout.split('\n');
  expect(labelled[0]).toBe('tenure,bill,spend,plan,churn,distance,cluster');
  // A name stays text in a spreadsheet.
  expect(labelled[4]).toMatch(/,0\.\d+,'=thrifty$/);
});

it('gives the same figures over sockets as on the pooled rows', async () => {
  const { table } = encodeRows(rows, { columns: SHOP_COLUMNS, keepGaps: true });
  const same = async (mechanism, request) => {
    const federation = await socketFederation(table, { holders: 2, seed: 3 });
    onTestFinished(federation.close);
    return federation.expectAsPooled(mechanism, { epsilon: 1, ...request });
  };
  const by = await same(kmeans, { options: { k: 3, profile: ['spend', 'plan', 'churn'] } });
  expect((await same(describeMechanism, { options: { by } })).model.groups).toEqual(['0', '1', '2']);
  expect((await same(kmeans, { options: { start: by } })).model.start.sizes).toEqual(by.model.sizes);
});

it("reads a result's categories in a dataset that has no schema", async () => {
  const data = tableFromRows(rows);
  const by = await run('kmeans', data, { epsilon: 20, columns: ['bill', 'plan'], options: { k: 2 } });
  const labels = (await openResult(by)).apply(rows);
  const { model } = await simulate('describe', data, {
    epsilon: 1000,
    seed: 1,
    columns: ['churn'],
    options: { by },
  });
  expect(model.sizes[0]).toBeCloseTo(labels.filter((label) => label === '0').length, -1);
});

const stored = (scale, transforms = []) => ({
  version: 1,
  mechanism: 'fastlloyd',
  options: { scale },
  columns: [
    { name: 'x', min: 0, max: 10, transform: transforms[0] },
    { name: 'y', min: 0, max: 100, transform: transforms[1] },
  ],
  privacy: { epsilon: 1, delta: 0, private: true, notion: 'add-remove', unit: 'row', noise: 'local' },
  rounds: 1,
  complete: true,
  model: {
    centers: [
      [1, 10],
      [9, 90],
    ],
    sizes: [5, 5],
  },
});

it.each([
  ['none', [], 5, 1000],
  ['bounds', [], Math.hypot(3 / 5, 4 / 50), 20],
  [
    'standard',
    [
      { mean: 5, deviation: 3 },
      { mean: 50, deviation: 8, importance: 2 },
    ],
    Math.SQRT2,
    250,
  ],
])(
  'gives distances on the scale %s, of values before they are clipped',
  async (scale, transforms, near, far) => {
    const result = await openResult(stored(scale, transforms));
    const some = [
      [4, 14],
      [9, 1090],
      [null, 1],
    ];
    expect(result.distances(some)).toEqual([expect.closeTo(near), expect.closeTo(far), null]);
    expect(result.apply(some, { names: ['low', 'high'] })).toEqual(['low', 'high', null]);
  },
);

it('refuses names that do not fit, and a distance from no centre', async () => {
  const result = await openResult(stored('none'));
  expect(() => result.apply([], { names: ['one'] })).toThrow('gives 1 name, and the result has 2 clusters');
  expect(() => result.apply([], { names: ['same', 'same '] })).toThrow('two clusters are named "same"');
  expect(() => result.apply([], { names: ['a', ' '] })).toThrow('cluster 1 has no name');
  const saved = (name) => openResult(`test/fixtures/version-1/results/${name}.json`);
  await expect(saved('dbscan').then((spans) => spans.distances([]))).rejects.toThrow('no centres');
  await expect(saved('privpfc').then((classes) => classes.apply([], { names: ['a'] }))).rejects.toThrow(
    'no clusters',
  );
});

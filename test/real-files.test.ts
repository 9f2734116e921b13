// A messy file through the built command and the library.
import { openResult, readTable, run } from '@blindmeans/library/index';
import { seededRandom } from '@blindmeans/numerics/random';
import { range, sum } from '@blindmeans/numerics/vectors';
import { expect, it } from 'vitest';
import { scratch } from './cli.fixture.ts';

const here = scratch();
const random = seededRandom(1);
const lines = range(3000).map((r) =>
  [
    `C${r}`,
    ['north', 'south', 'west'][r % 3],
    r % 10 ? 30 + 30 * (r % 2) + random.below(9) : '',
    (50 * 20 ** (r % 2) * Math.exp(0.3 * random.normal())).toFixed(2),
    1 + (r % 3),
  ].join(),
);
here.write('shop.csv', ['Customer ID,region,age,spend,tier', ...lines].join('\n'));

it('clusters the rows that match, on logs, and labels raw rows with gaps', async () => {
  const line =
    'run kmeans --where region=north,west --where tier=1,3 shop.csv --epsilon 30 --k 2 --log spend --importance age=0.5 --out r.json --json';
  const { status, stdout, stderr } = await here.run(line);
  expect(status, stderr).toBe(0);
  const { columns, where, model } = JSON.parse(stdout);
  expect(columns.map(({ name }) => name)).toEqual(['age', 'spend']);
  expect(where).toEqual(['region=north,west', 'tier=1,3']);
  expect(Math.abs(sum(model.sizes) - 2000)).toBeLessThan(30);
  expect(stderr).toMatch(/Left out: "Customer ID"/);

  const labels = (await here.run('apply r.json shop.csv')).stdout
    .trim()
    .split('\n')
    .slice(1)
    .map((row) => row.split(',').at(-1));
  expect(labels[0]).not.toBe(labels[1]);
  expect(labels).toEqual(range(3000).map((r) => labels[r % 2]));
});

it('scores a simulation on the columns and rows that it used', async () => {
  const { stdout } = await here.run(
    'simulate kmeans shop.csv --epsilon 3 --k 2 --exclude tier --where age=:99 --seed 1 --json',
  );
  const { simulation, model } = JSON.parse(stdout);
  expect(Math.abs(sum(model.sizes) - 2700)).toBeLessThan(60);
  expect(simulation.error.ratio).toBeGreaterThan(0.99);
  expect(simulation.error.ratio).toBeLessThan(1.1);
});

it('does the same in the library, where other mechanisms still refuse a column of text', async () => {
  const data = await readTable(here.path('shop.csv'));
  const result = await run('kmeans', data, {
    epsilon: 30,
    exclude: ['tier'],
    where: { region: 'south' },
    options: { k: 2, log: ['spend'] },
  });
  expect(Math.abs(sum(result.model.sizes) - 1000)).toBeLessThan(30);
  const [low, gap, high, nothing] = (await openResult(result)).apply([
    { age: 31, spend: 40 },
    { spend: 40 },
    { age: 'n/a', spend: 900 },
    {},
  ]);
  expect([gap === low, high === low, nothing]).toEqual([true, false, null]);
  await expect(run('fastlloyd', data, { epsilon: 1, options: { k: 2 } })).rejects.toThrow(
    /"Customer ID" holds text/,
  );
});

import { existsSync, statSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { COLUMNS, blobsCsv, worstMiss } from './blobs.fixture.ts';
import { scratch } from './cli.fixture.ts';

const here = scratch();
here.write('rows.csv', blobsCsv(9000));
here.write('schema.json', { columns: COLUMNS });
here.write('ragged.csv', 'x,y\n1,2\n3\n4,5\n');
here.write('boxes.json', [{ x: [0, 1] }]);
here.write('empty.csv', '');
here.write('named.csv', 'name,x\nada,1\nbob,2\n');
writeFileSync(here.path('latin.json'), '{"columns": [{"name": "x", "values": ["Zürich"]}]}', 'latin1');

it('clusters a file with no schema and no k, then labels and draws it', async () => {
  const { status, stdout } = await here.run('run kmeans rows.csv --epsilon 3 --out result.json');
  expect(status).toBe(0);
  expect(stdout).toMatch(/cluster +size[^]*Differentially private for each row \(ε = 3/);
  const result = JSON.parse(here.read('result.json'));
  expect(result).toMatchObject({
    version: 1,
    mechanism: 'kmeans',
    complete: true,
    privacy: { epsilon: 3, delta: 1e-6, private: true },
  });
  expect(worstMiss(result.model.centers)).toBeLessThan(0.1);

  const [header, ...lines] = (await here.run('apply result.json rows.csv --k 3')).stdout.trim().split('\n');
  expect(header).toBe('x,y,cluster');
  expect(new Set(lines.slice(0, 3).map((line) => line.split(',')[2])).size).toBe(3);

  await here.run('report result.json --out report.html');
  expect(here.read('report.html')).toContain('<svg');
  expect(await here.run('sample result.json --rows 1')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('apply, report'),
  });
});

it('uses a kmeans result that has only centres and sizes', async () => {
  here.write('bare.json', {
    version: 1,
    mechanism: 'kmeans',
    options: { k: 2 },
    columns: [{ name: 'x', min: 0, max: 3 }],
    privacy: {
      epsilon: 1,
      delta: 1e-6,
      private: true,
      notion: 'add-remove',
      unit: 'row',
      noise: 'aggregator',
    },
    holders: ['north', 'south'],
    rounds: 9,
    complete: true,
    model: { centers: [[2.2], [0.4]], sizes: [5120.4, 2988.1] },
  });
  expect((await here.run('apply bare.json named.csv')).stdout).toBe('name,x,cluster\nada,1,1\nbob,2,0\n');
});

it('repeats a seeded simulation, however the rows are held and carried', async () => {
  const simulate = async (rest) =>
    JSON.parse((await here.run(`simulate kmeans rows.csv --epsilon 1 --seed 1 --json ${rest}`)).stdout);
  const [first, second] = await Promise.all([
    simulate('--holders 2'),
    simulate('--holders 3 --transport websocket'),
  ]);
  expect(second.model).toEqual(first.model);
  expect(second.columns).toEqual(first.columns);
  expect(first.privacy.private).toBe(false);
  expect(first.simulation.rounds).toHaveLength(first.rounds);
  expect(first.simulation.error.ratio).toBeLessThan(1.2);
});

it('compares budgets, one result a line', async () => {
  const { stdout } = await here.run(
    'simulate fastlloyd rows.csv --schema schema.json --k 3 --epsilon 0.02,2 --runs 3 --seed 1 --json',
  );
  const results = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(results.map(({ privacy }) => privacy.epsilon)).toEqual([0.02, 0.02, 0.02, 2, 2, 2]);
  const [little, much] = results[5].simulation.sweep;
  expect(little.error.nicv).toBeGreaterThan(much.error.nicv);
});

it('draws rows from a synthetic model and answers questions from it', async () => {
  here.write('people.csv', `age,region\n${'25,north\n35,south\n35,=1+1\n'.repeat(1000)}`);
  here.write('people.json', {
    columns: [
      { name: 'age', min: 20, max: 39, integer: true },
      { name: 'region', values: ['north', 'south', '=1+1'] },
    ],
  });
  await here.run('simulate mst people.csv --schema people.json --epsilon 5 --seed 1 --out model.json');
  const sampled = (await here.run('sample model.json --rows 30 --seed 1')).stdout.trim().split('\n');
  expect(sampled).toHaveLength(31);
  for (const line of sampled.slice(1)) expect(line).toMatch(/^[23]\d,(north|south|'=1\+1)$/);
  const { estimate } = JSON.parse(
    (await here.run('query model.json --where age=30:39 --where region=south --json')).stdout,
  );
  expect(Math.abs(estimate - 1000)).toBeLessThan(40);
});

it('writes a key that only its owner can read, and never replaces one', async () => {
  const { stdout } = await here.run('keygen --out a.key');
  expect(stdout).toMatch(/^\S+\n$/);
  expect(statSync(here.path('a.key')).mode & 0o777).toBe(0o600);
  expect((await here.run('keygen --out a.key')).status).toBe(2);
  expect((await here.run('keygen --show a.key')).stdout).toBe(stdout);
});

describe.concurrent('bad input gets one short error and status 2', () => {
  const fit = 'run fastlloyd --schema schema.json --out bad.json';
  it.each([
    [`${fit} rows.csv --k 2 --epsilon 0`, '--epsilon'],
    [`${fit} rows.csv --k 2 --epsilon NaN`, '--epsilon'],
    [`${fit} rows.csv --k 0 --epsilon 1`, '--k 0: it must be a whole number that is at least 1'],
    [`${fit} rows.csv --epsilon 1`, 'needs --k'],
    [`${fit} rows.csv --k 2 --epsilon 1 --columns x,z`, '"z"'],
    [`${fit} rows.csv --k 2 --epsilon 1 --seed 1`, 'simulate'],
    [`${fit} rows.csv rows.csv --k 2 --epsilon 1`, 'twice'],
    [`${fit} ragged.csv --k 2 --epsilon 1`, 'line 3'],
    [`${fit} empty.csv --k 2 --epsilon 1`, 'empty.csv'],
    ['run fastlloyd named.csv --k 2 --epsilon 1', '--columns x'],
    ['run kmeans rows.csv --epsilon 1 --out rows.csv', 'overwrite'],
    ['run kmeans rows.csv --epsilon 1 --out nowhere/r.json', 'nowhere'],
    ['run kmaens rows.csv --epsilon 1 --k 2', 'no mechanism "kmaens"'],
    ['simulate sparse-vector rows.csv --schema schema.json --epsilon 1', '--central'],
    ['check rows.csv --schema latin.json', 'latin.json is not UTF-8'],
    ['run aim rows.csv --schema schema.json --epsilon 1 --workload boxes.json', 'at item 1'],
    ['run kmeans rows.csv --epsilon 1 --radius 3', 'run kmeans --help'],
    ['apply schema.json rows.csv', 'not a blindmeans result'],
  ])('%s', async (line, named) => {
    const { status, stdout, stderr } = await here.run(line);
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toContain(named);
    expect(stderr.trim().split('\n').length).toBeLessThanOrEqual(2);
    expect(existsSync(here.path('bad.json'))).toBe(false);
  });
});

// schema, check and apply, as users run them.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, it } from 'vitest';
import { CENTERS, COLUMNS, blobs, blobsCsv } from './blobs.fixture.ts';
import { scratch } from './cli.fixture.ts';

const folder = scratch();
const SIMULATE = '--schema schema.json --k 3 --epsilon 1 --seed 1 --json';

beforeAll(() => {
  folder.write('schema.json', { columns: COLUMNS });
  folder.write('blobs.csv', blobsCsv(900));
  folder.write('result.json', {
    version: 1,
    mechanism: 'fastlloyd',
    options: { k: 3 },
    columns: COLUMNS,
    privacy: { epsilon: 1, delta: 1e-6, private: true, notion: 'add-remove', unit: 'row', noise: 'local' },
    holders: [],
    rounds: 1,
    complete: true,
    spending: [],
    warnings: [],
    model: { centers: CENTERS, sizes: [1, 1, 1] },
  });
});

it('gives the same seeded model for a clean file and for a continental export on standard input', async () => {
  const lines = blobs(900).map(([x, y], r) => [r, y, x].join(';').replaceAll('.', ','));
  const input = gzipSync(Buffer.from(`\ufeffExport\r\n\r\n; Y ;X\r\n${lines.join('\r\n')}`, 'utf16le'));
  const clean = await folder.run(`simulate fastlloyd blobs.csv ${SIMULATE}`);
  const exported = await folder.run(`simulate fastlloyd - ${SIMULATE}`, { input });
  expect(JSON.parse(exported.stdout).model).toEqual(JSON.parse(clean.stdout).model);
});

it('drafts a schema, with a warning, that the file then passes', async () => {
  const drafted = await folder.run('schema blobs.csv');
  expect(drafted.stderr).toMatch(/not private and must be reviewed/);
  folder.write('draft.json', drafted.stdout);
  expect(await folder.run('check blobs.csv --schema draft.json')).toMatchObject({
    status: 0,
    stdout: 'blobs.csv: 900 of 900 rows would be used.\nNothing would be clipped or skipped.\n',
  });
});

it('fails the check of a file that would mostly be skipped', async () => {
  const { status, stdout, stderr } = await folder.run('check - --schema schema.json --json', {
    input: 'x,y\n500,1\n1 kg,1\n2 kg,1\n',
  });
  expect(status).toBe(2);
  expect(JSON.parse(stdout).data.columns[0]).toMatchObject({
    unreadable: { count: 2, line: 3 },
    clipped: { count: 1 },
  });
  expect(stderr).toMatch(/2 of 3 rows would be skipped/);
});

it('labels rows, and keeps their cells as text', async () => {
  const input = 'cluster;x;y\n007;20,50;200\n"=1+1";80;300\n"a\n""b""";NA;1\n';
  const { status, stdout, stderr } = await folder.run('apply result.json -', { input });
  expect([status, stdout]).toEqual([
    0,
    `cluster,x,y,cluster_2\n007,"20,50",200,0\n'=1+1,80,300,2\n"a\n""b""",NA,1,\n`,
  ]);
  expect(stderr).toMatch(/gave no label to 1 row of 3/);
});

it('stops labelling quietly when its reader leaves', async () => {
  folder.write('long.csv', `x,y\n${'20,200\n'.repeat(200_000)}`);
  const { child, ended } = folder.start('apply result.json long.csv');
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await ended).toMatchObject({ status: 0, stderr: '' });
});

it.each(['apply MODEL blobs.csv', 'sample MODEL', 'query MODEL'])(
  'warns of an unfinished model in %s',
  async (command) => {
    const name = command.startsWith('apply') ? 'result.json' : 'test/fixtures/version-1/results/mst.json';
    const finished = JSON.parse(name === 'result.json' ? folder.read(name) : readFileSync(name, 'utf8'));
    folder.write('unfinished.json', { ...finished, complete: false });
    expect((await folder.run(command.replace('MODEL', 'unfinished.json'))).stderr).toMatch(
      /warning: .*unfinished/,
    );
  },
);

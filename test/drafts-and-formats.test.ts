// What a schema says besides its columns, and what a result may call private.
import { defineMechanism, readTable, run, simulate, tableFromRows } from '@blindmeans/library/index';
import { openData } from '@blindmeans/library/open-data';
import { rowsOf } from '@blindmeans/table/encoded';
import { openFile } from '@blindmeans/table/files/open';
import { parseSchemaFile } from '@blindmeans/table/schema-file';
import { linkSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { withoutPasswords } from '../apps/cli/src/terminal/passwords.ts';
import { saved } from '../packages/table/src/files/files.fixture.ts';
import { COLUMNS, blobs } from './blobs.fixture.ts';
import { scratch } from './cli.fixture.ts';

const folder = scratch();
const ONE_CLUSTER = { epsilon: 1, options: { k: 1 } };

describe('a draft', () => {
  let draft;
  beforeAll(async () => {
    folder.write('pay.csv', `Pay\nx;seen\n${'1.234;03/04/2024\n2.500;05/06/2024\n'.repeat(100)}`);
    draft = JSON.parse((await folder.run('schema pay.csv --decimal comma --date-order dmy')).stdout);
    folder.write('draft.json', draft);
  });

  it('is marked, and pins all that it took to read the file', () => {
    expect(draft).toMatchObject({
      draft: true,
      format: { type: 'csv', delimiter: ';', headerLine: 2, decimal: 'comma', dateOrder: 'dmy' },
    });
  });

  it('makes a run and its result say that they are not private', async () => {
    const { stdout, stderr } = await folder.run(
      'run glloyd pay.csv --schema draft.json --k 1 --epsilon 1 --out r.json',
    );
    expect([stdout, stderr]).toEqual([
      expect.stringMatching(/NOT PRIVATE: the schema is a draft/),
      expect.stringMatching(/remove "draft"/),
    ]);
    expect(JSON.parse(folder.read('r.json')).privacy).toMatchObject({ private: false, draft: true });
  });

  it('makes `federation create` warn, and leaves no field in the file that an older agent would refuse', async () => {
    const key = (await folder.run('keygen --out a.key')).stdout.trim();
    const { stderr } = await folder.run(
      `federation create f.json --name f --schema draft.json --aggregator ${key}`,
    );
    expect(stderr).toMatch(/The schema is a draft/);
    expect(folder.read('f.json')).not.toMatch(/draft|format/);
  });

  it('says so through the library too, until its mark is removed', async () => {
    const privacyOf = async (schema) =>
      (await run('glloyd', tableFromRows(blobs(50), { schema }), ONE_CLUSTER)).privacy;
    expect(await privacyOf({ columns: COLUMNS, draft: true })).toMatchObject({ private: false, draft: true });
    expect(await privacyOf({ columns: COLUMNS })).toMatchObject({ private: true });
  });
});

describe('a pinned format', () => {
  const schema = {
    format: { type: 'csv', delimiter: ';', headerLine: 1, decimal: 'comma' },
    columns: [{ name: 'x' }],
  };
  async function xs(text, json, format) {
    const parsed = parseSchemaFile(json, 'schema');
    const { table } = await (await openFile(saved(text), format, parsed)).read({ columns: parsed.columns });
    return Array.from(rowsOf(table), ({ row }) => row[0]);
  }

  it('settles what the file leaves open, unless an option says otherwise', async () => {
    expect(await xs('x;y\n1.234;1\n', schema)).toEqual([1234]);
    expect(await xs('x;y\n1.234;1\n', schema, { decimal: 'point', delimiter: undefined })).toEqual([1.234]);
  });

  it.each(['x,y\n1.5,1\n', 'Title\nx;y\n1.5;1\n', '{"x":1.5}\n'])(
    'refuses %j, which a draft still reads',
    async (text) => {
      await expect(xs(text, schema)).rejects.toThrow(/has no column "x"/);
      expect(await xs(text, { ...schema, draft: true })).toEqual([1.5]);
    },
  );

  it('is checked for misspelt fields', async () => {
    await expect(
      readTable(saved('x\n1\n'), { schema: { ...schema, format: { delimeter: ';' } } }),
    ).rejects.toThrow(/format.*delimeter/);
  });

  it('is written by `check`, and taken back', async () => {
    folder.write('bare.json', { columns: [{ name: 'x', min: 1000, max: 2000 }] });
    folder.write('bare.csv', 'x;y\n1.234;1\n');
    await folder.run('check bare.csv --schema bare.json --decimal comma --format-out format.json');
    expect((await folder.run('check bare.csv --schema bare.json --format-file format.json')).stdout).toMatch(
      /Nothing would be clipped/,
    );
  });
});

describe('several files of one holder', () => {
  const request = { columns: [{ name: 'x', min: 0, max: 10 }] };

  it('are pooled, each read in its own way', async () => {
    const { report, files } = await openData(
      [saved('x,y\n1,1\n20,1\n'), saved('{"x":30}\n{"x":null}\n{"x":2}\n')],
      request,
    );
    expect(report).toMatchObject({
      rows: 5,
      kept: 4,
      columns: [{ clipped: { count: 2 }, missing: { count: 1 } }],
    });
    expect(files.map(({ format }) => format.type)).toEqual(['csv', 'jsonl']);
  });

  it('may not be one file twice, nor hide one that is misread', async () => {
    const path = saved('x\n1\n2\n3\n');
    linkSync(path, `${path}.copy`);
    await expect(openData([path, `${path}.copy`], request)).rejects.toThrow(/given twice/);
    await expect(openData([path, saved('x\n1 kg\n')], request)).rejects.toThrow(
      /1 of 1 row would be skipped/,
    );
  });
});

it('does not call a simulation private, even with no seed', async () => {
  const data = tableFromRows(blobs(50), { schema: { columns: COLUMNS } });
  expect((await simulate('glloyd', data, { ...ONE_CLUSTER, central: true })).privacy.private).toBe(false);
});

it("gives one's own mechanism nothing of the curator but its interface", async () => {
  const data = tableFromRows(blobs(50), { schema: { columns: COLUMNS } });
  const probe = defineMechanism({
    name: 'probe',
    async run(curator, context) {
      const part = curator.portion(0.5);
      for (const { columns } of [curator, part, context]) columns[0].max = -1;
      return [curator, part].map((each) =>
        [Object.getPrototypeOf(each) === Object.prototype, ...Reflect.ownKeys(each)].join(),
      );
    },
  });
  const { model, columns } = await run(probe, data, { epsilon: 1 });
  expect(model).toEqual(Array(2).fill('true,columns,law,epsilon,sigma,left,deviation,measure,portion'));
  expect([columns, data.columns]).toEqual([COLUMNS, COLUMNS]);
});

it('keeps the password of a misplaced address out of every message', async () => {
  const { status, stderr } = await folder.run(
    'check x.csv --verbose --schema postgres://me:hunter2@127.0.0.1:1/db',
  );
  expect([status, stderr.includes('me:***@'), stderr.includes('hunter2')]).toEqual([2, true, false]);
  const odd = 'postgres://me:a/b@c@127.0.0.1/db?password=e&x=1';
  expect(withoutPasswords(`see ${odd}`, [odd])).toBe('see postgres://me:***@127.0.0.1/db?password=***&x=1');
});

it('opens a stored draft with its format', async () => {
  const data = await readTable(saved('Pay\nx;note\n1.234;"so\n'), {
    schema: 'test/fixtures/drafted/schema.json',
  });
  expect(data.warnings).toEqual([]);
  expect((await run('glloyd', data, ONE_CLUSTER)).privacy.draft).toBe(true);
});

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { seededRandom } from '@blindmeans/numerics/random';
import { generateKey } from '@blindmeans/protocol/identity';
import { Command } from 'commander';
import { afterAll, expect, it, onTestFinished, vi } from 'vitest';
import { configure } from './federation.ts';

const folder = mkdtempSync(join(tmpdir(), 'blindmeans-federation-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));
const [hub, north, south, other, fresh] = [1, 2, 3, 4, 5].map(
  (seed) => generateKey(seededRandom(seed)).publicKey,
);
const parties = (keys) => Object.entries(keys).map(([name, key]) => ({ name, key }));
const file = {
  version: 1,
  name: 'clinics',
  aggregator: { url: 'ws://127.0.0.1:7420', key: hub },
  analysts: parties({ north, south: other }),
  holders: parties({ north, south }),
  columns: [{ name: 'age' }],
};

/** The file after one command. One that fails must leave it as it was. */
async function edited(name, ...args) {
  const quiet = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => quiet.mockRestore());
  const path = join(folder, 'federation.json');
  writeFileSync(path, JSON.stringify(file));
  const command = new Command().exitOverride();
  configure(command);
  const read = () => JSON.parse(readFileSync(path, 'utf8'));
  return command.parseAsync([name, path, ...args], { from: 'user' }).then(read, (error) => {
    expect(read()).toEqual(file);
    return error.message;
  });
}

it('adds a column from flags or from a schema', async () => {
  const added = async (...args) => (await edited('add-column', ...args)).columns.slice(1);
  expect(await added('change', '--min', '-5', '--max', '5', '--integer')).toEqual([
    { name: 'change', min: -5, max: 5, integer: true },
  ]);
  expect(await added('ward', '--values', 'a,b')).toEqual([{ name: 'ward', values: ['a', 'b'] }]);
  writeFileSync(
    join(folder, 'schema.json'),
    '{"columns": [{"name": "a"}, {"name": "b", "min": 0, "max": 1}]}',
  );
  expect(await added('b', '--schema', join(folder, 'schema.json'))).toEqual([{ name: 'b', min: 0, max: 1 }]);
  expect(await edited('add-column', 'age')).toMatch(/"age"/);
  expect(await edited('add-column', 'x', '--min', '2', '--max', '1')).toMatch(/^The new column/);
});

it('replaces one key wherever its party has it, and asks where a name is not enough', async () => {
  expect(await edited('replace-key', 'north', fresh)).toEqual(
    JSON.parse(JSON.stringify(file).replaceAll(north, fresh)),
  );
  expect((await edited('replace-key', 'aggregator', fresh)).aggregator).toEqual({
    ...file.aggregator,
    key: fresh,
  });
  expect(await edited('replace-key', 'south', fresh, '--role', 'holder')).toEqual({
    ...file,
    holders: parties({ north, south: fresh }),
  });
  expect(await edited('replace-key', 'south', fresh)).toMatch(/Say which, with --role/);
  expect(await edited('replace-key', 'west', fresh)).toMatch(/no party called "west"/);
  expect(await edited('replace-key', 'north', south)).toMatch(/Two holders have this key/);
  expect(await edited('replace-key', 'north', 'bm1_mistyped')).toMatch(/Not a public key/);
});

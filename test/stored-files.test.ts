// Files that a release wrote, which every later one must open. Add fixtures for a new format; never regenerate these.
import { readFileSync, readdirSync } from 'node:fs';
import { MECHANISM_NAMES } from '@blindmeans/library/catalog';
import { openResult, readLedger } from '@blindmeans/library/index';
import { readFederationFile, readKeyFile } from '@blindmeans/library/party-files';
import { checkResult } from '@blindmeans/library/saved-result';
import { fingerprint } from '@blindmeans/protocol/federation';
import { parseSchema } from '@blindmeans/table/schema';
import { parseSchemaFile } from '@blindmeans/table/schema-file';
import { describe, expect, it } from 'vitest';

const FOLDER = 'test/fixtures/version-1';
const json = (name) => JSON.parse(readFileSync(`${FOLDER}/${name}`, 'utf8'));
const expected = json('expected.json');
const results = readdirSync(`${FOLDER}/results`).map((file) => file.replace('.json', ''));

describe('format version 1', () => {
  it('opens a key, a federation file and a schema', async () => {
    const federation = await readFederationFile(`${FOLDER}/federation.json`);
    expect(fingerprint(federation)).toBe(expected.fingerprint);
    expect((await readKeyFile(`${FOLDER}/north.key`)).publicKey).toBe(federation.holders[0].key);
    expect(parseSchema(json('schema.json'), 'schema')).toEqual(expected.columns);
  });

  it('opens a ledger', async () => {
    expect(await readLedger(`${FOLDER}/state`)).toEqual(expected.ledger);
  });

  it('has a result of every mechanism', () => {
    expect(results).toEqual(expect.arrayContaining([...MECHANISM_NAMES]));
  });

  it.each(results)('opens the result %s, whole, and answers from it as before', async (name) => {
    const stored = json(`results/${name}.json`);
    const opened = await openResult(`${FOLDER}/results/${name}.json`);
    expect(opened.result).toEqual(stored);
    const { row, label, where, estimate } = expected.results[name] ?? {};
    if (row) expect(opened.apply([row])).toEqual([label]);
    if (where) expect(opened.query(where).estimate).toBeCloseTo(estimate, 4);
    const { describe: summarise, sampler } = await checkResult(stored);
    if (summarise) expect(summarise().tables.length + (summarise().notes?.length ?? 0)).toBeGreaterThan(0);
    if (sampler) expect(opened.sample({ rows: 3, seed: 1 })).toHaveLength(3);
  });
});

describe('files about people', () => {
  const folder = 'test/fixtures/people';
  const stored = (name) => JSON.parse(readFileSync(`${folder}/${name}`, 'utf8'));
  const { fingerprint: print, ledger, rows, labels } = stored('expected.json');

  it('opens a federation file and a schema', async () => {
    const federation = await readFederationFile(`${folder}/federation.json`);
    expect(fingerprint(federation)).toBe(print);
    const { columns, person } = federation;
    expect(parseSchemaFile(stored('schema.json'), 'schema')).toMatchObject({ columns, person });
  });

  it('opens a ledger of version 2', async () => {
    expect(await readLedger(`${folder}/state`)).toEqual(ledger);
  });

  it('opens a result, whole, and labels rows as before', async () => {
    const opened = await openResult(`${folder}/result.json`);
    expect(opened.result).toEqual(stored('result.json'));
    expect(opened.apply(rows)).toEqual(labels);
  });
});

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { damaged, fuzzing, unlessRefused } from '../../../numerics/src/fuzz.fixture.ts';
import { parseLedger } from './ledger-format.ts';

const LEDGER = readFileSync(new URL('fixtures/ledger-1.jsonl', import.meta.url));
const PIECES = [...'\n\0{}",-'.split(''), '1e999', 'null'];

it('refuses a damaged ledger, or gives its charges unchanged, less at most a torn last one', async () => {
  const { charges } = parseLedger(LEDGER, 'ledger');
  const outcomes = new Set();
  const property = fc.asyncProperty(damaged(LEDGER, PIECES), async (bytes) => {
    const read = await unlessRefused(() => parseLedger(bytes, 'ledger'));
    outcomes.add(read === undefined);
    if (read)
      expect(read.charges).toEqual(
        read.torn && read.charges.length < charges.length ? charges.slice(0, -1) : charges,
      );
  });
  await fc.assert(property, fuzzing(1000));
  expect(outcomes.size).toBe(2);
});

it('refuses a line that is no charge, even if its check is right', async () => {
  const [, start] = /\n(.*?),"check"/.exec(String(LEDGER));
  const property = fc.asyncProperty(damaged(start, PIECES).map(String), async (text) => {
    const check = createHash('sha256').update(text).digest('hex').slice(0, 16);
    const read = await unlessRefused(() =>
      parseLedger(Buffer.from(`${text},"check":"${check}"}\n`), 'ledger'),
    );
    if (!read) return;
    expect(read.charges).toEqual([JSON.parse(`${text}}`).charge]);
    expect(read.charges[0].epsilon).toBeGreaterThan(0);
  });
  await fc.assert(property, fuzzing(500));
});

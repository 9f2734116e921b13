import fc from 'fast-check';
import { expect, it } from 'vitest';
import { damaged, fuzzing, unlessRefused } from '../../../numerics/src/fuzz.fixture.ts';
import { bifNetwork, formatBif, parseBif } from './bif.ts';

const SAMPLE = `network n { } // rain
variable rain { type discrete [ 2 ] { no, yes }; property "a;b"; }
variable "wet grass" { type discrete [ 2 ] { dry, wet }; }
probability ( rain ) { table 0.75, 0.25; } /* given rain */
probability ( "wet grass" | rain ) { (no) 0.5, 0.5; (yes) 0.125, 0.875; }`;

const rewritten = (text) => {
  const nodes = parseBif(text);
  const network = bifNetwork(nodes);
  return {
    network,
    text: formatBif(
      network,
      nodes.map(({ name }) => name),
      nodes.map(({ states }) => states),
    ),
  };
};

it('refuses a damaged network, or reads one that it can write and read again', async () => {
  const outcomes = new Set();
  const pieces = [...'{}()[],;|"\\'.split(''), '/*', '//', 'rain', 'table', '1e308', '0', '-1'];
  const property = fc.asyncProperty(damaged(SAMPLE, pieces), async (bytes) => {
    const first = await unlessRefused(() => rewritten(String(bytes)));
    outcomes.add(first === undefined);
    if (!first) return;
    const tables = ({ network }) => network.nodes.flatMap(({ table }) => [...table]);
    expect(tables(first).every((chance) => chance >= 0 && chance <= 1)).toBe(true);
    expect(tables(rewritten(first.text))).toEqual(tables(first).map((chance) => expect.closeTo(chance, 5)));
  });
  await fc.assert(property, fuzzing(1000));
  expect(outcomes.size).toBe(2);
});

it.each(['a', '"a', '/*'])('refuses an endless run of %s', (piece) => {
  expect(() => parseBif(piece[0] + piece.at(-1).repeat(2 ** 24))).toThrow(/The network/);
});

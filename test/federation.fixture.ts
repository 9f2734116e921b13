// A federation of three holders in a scratch folder, whose parties are real processes of the built command.
import { chmodSync } from 'node:fs';
import { readLedger } from '@blindmeans/client/ledger/state-folder';
import { castOf } from '../packages/simulation/src/federation/cast.ts';
import { scratch } from './cli.fixture.ts';

export const HOLDERS = ['north', 'south', 'west'];

/** Each holder has this many good rows, and one that cannot be read. */
export const ROWS = 1357;

export function federationFolder() {
  const folder = scratch();
  const cast = castOf(HOLDERS, { columns: [{ name: 'x', min: 0, max: 1 }], minHolders: 2 });
  const keys = { aggregator: cast.aggregator, analyst: cast.analyst };
  HOLDERS.forEach((name, i) => (keys[name] = cast.holders[i]));
  for (const [name, key] of Object.entries(keys)) {
    folder.write(`${name}.key`, key.toFileText());
    chmodSync(folder.path(`${name}.key`), 0o600);
  }
  const rows = Array.from({ length: ROWS }, (_, i) => (i % 2 ? '0.2468' : '0.8642'));
  folder.write('rows.csv', ['x', ...rows, 'telltale'].join('\n'));

  const party = (command, name, more, options) =>
    folder.start(`${command} --federation federation.json --key ${name}.key ${more}`.trim(), options);
  return {
    ...folder,
    cast,
    /** Writes the federation file. */
    locate: (url) =>
      folder.write('federation.json', {
        ...cast.federation,
        aggregator: { ...cast.federation.aggregator, url },
      }),
    party,
    aggregator: (more = '', options = {}) => party('aggregator', 'aggregator', `--log json ${more}`, options),
    agent: (name, more = '', options = {}) =>
      party(
        'agent',
        name,
        `--data rows.csv --budget 100 --budget-delta 0.01 --state ${name} --log json ${more}`,
        options,
      ),
    analyst: (more = '', options = {}) =>
      party('run fastlloyd', 'analyst', `--k 2 --iterations 3 --epsilon 1 --json ${more}`, options),
    spent: async (name) => (await readLedger(folder.path(name))).spent,
  };
}

/** The entries of a service's JSON log so far. */
export function logOf({ output }) {
  return output.stderr
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
}

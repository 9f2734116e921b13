// Rows dealt to three agents, clustered and labelled by real processes of the built command. The noise is not seeded.
import { type ChildProcess, execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { csvLine } from '@blindmeans/table/write-csv';
import { castOf } from '../../../packages/simulation/src/federation/cast.ts';
import { overSeeds } from '../../harness/suite.ts';

const HOLDERS = ['north', 'south', 'west'];
const inProject = (path: string): string => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
const CLI = inProject('dist/cli.js');

/** Each run's label for each row. NaN is a gap, and the federation declares no bounds. */
export async function labelsThroughAgents(
  names: readonly string[],
  rows: readonly (readonly number[])[],
  runs: number,
  options: readonly string[],
): Promise<string[][]> {
  execFileSync(process.execPath, [inProject('scripts/build.mjs')]);
  const cwd = mkdtempSync(join(tmpdir(), 'blindmeans-segments-'));
  const write = (name: string, text: string): void => writeFileSync(join(cwd, name), text, { mode: 0o600 });
  const csvOf = (some: typeof rows): string =>
    [names, ...some.map((row) => row.map((x) => (Number.isNaN(x) ? '' : x)))].map(csvLine).join('');
  const cast = castOf(HOLDERS, { columns: names.map((name) => ({ name })) });
  const locate = (url: string): void =>
    write(
      'federation.json',
      JSON.stringify({ ...cast.federation, aggregator: { ...cast.federation.aggregator, url } }),
    );
  const as = (party: string): string[] => ['--federation', 'federation.json', '--key', `${party}.key`];
  const command = async (args: readonly string[]): Promise<string> =>
    (await promisify(execFile)(process.execPath, [CLI, ...args], { cwd, maxBuffer: 2 ** 28 })).stdout;
  const services: ChildProcess[] = [];
  const serve = (args: readonly string[]): ChildProcess =>
    services[services.push(spawn(process.execPath, [CLI, ...args, '--log', 'json'], { cwd })) - 1];

  try {
    write('all.csv', csvOf(rows));
    write('aggregator.key', cast.aggregator.toFileText());
    write('analyst.key', cast.analyst.toFileText());
    locate('ws://127.0.0.1:7420');
    locate(await addressOf(serve(['aggregator', ...as('aggregator'), '--port', '0'])));
    HOLDERS.forEach((name, h) => {
      write(`${name}.key`, cast.holders[h].toFileText());
      write(`${name}.csv`, csvOf(rows.filter((_, r) => r % HOLDERS.length === h)));
      serve([
        'agent',
        ...as(name),
        '--data',
        `${name}.csv`,
        '--budget',
        `${runs}`,
        '--state',
        name,
      ]).stderr?.resume();
    });
    return await overSeeds(runs, async () => {
      await command([
        'run',
        'kmeans',
        ...as('analyst'),
        '--epsilon',
        '1',
        ...options,
        '--out',
        'result.json',
      ]);
      const lines = (await command(['apply', 'result.json', 'all.csv'])).trimEnd().split('\n');
      return lines.slice(1).map((line) => line.slice(line.lastIndexOf(',') + 1));
    });
  } finally {
    await Promise.all(services.filter((service) => service.kill()).map((service) => once(service, 'close')));
    rmSync(cwd, { recursive: true, force: true });
  }
}

function addressOf(aggregator: ChildProcess): Promise<string> {
  let log = '';
  return new Promise((resolve, reject) => {
    aggregator.on('close', () => reject(new Error(`The aggregator stopped: ${log}`)));
    aggregator.stderr?.setEncoding('utf8').on('data', (text: string) => {
      const url = /"url":"(ws:[^"]+)"/.exec((log += text))?.[1];
      if (url) resolve(url);
    });
  });
}

import { mkdir, mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError, RunError } from '@blindmeans/errors/index';
import { reasonOf } from '@blindmeans/library/json-file';
import { seededRandom } from '@blindmeans/numerics/random';
import { generateKey } from '@blindmeans/protocol/identity';
import type { Command } from 'commander';
import { ANALYSIS, CLINICS, COLUMNS, patientsCsv } from '../demo/clinics.ts';
import { PartyProcess } from '../demo/party-process.ts';
import { interruption } from '../interruption.ts';
import { checkWritable } from '../output-file.ts';
import { untilStopped } from '../service.ts';
import { say } from '../terminal/print.ts';

interface Flags {
  readonly report?: string;
  readonly dir?: string;
  readonly out?: string;
  readonly json?: boolean;
  readonly stay?: boolean;
}

const DEFAULT_REPORT = 'blindmeans-demo.html';
const AGENT_BUDGET = '3';
const SECOND_PURPOSE = 'Find the age groups that most need diabetes screening';

export function configure(command: Command): void {
  command
    .description(
      'Starts an aggregator, three agents and an analyst as real processes on loopback, and clusters made-up patients.',
    )
    .option('--report <file>', `where to write the HTML report (default: ${DEFAULT_REPORT})`)
    .option('--dir <folder>', 'keep the data, keys, federation file and ledgers in this new folder')
    .option('--out <file>', 'save the result, as JSON')
    .option('--json', 'print the result as JSON')
    .option('--stay', "stay up until Ctrl-C, with each holder's page and a run for you to approve")
    .action(demo);
}

async function demo(flags: Flags): Promise<void> {
  const report =
    flags.report ??
    (await checkWritable(DEFAULT_REPORT).then(
      () => DEFAULT_REPORT,
      () => join(tmpdir(), DEFAULT_REPORT),
    ));
  const folder =
    flags.dir === undefined ? await mkdtemp(join(tmpdir(), 'blindmeans-')) : await emptyFolder(flags.dir);
  const parties: PartyProcess[] = [];
  const stopAll = (): Promise<unknown> => Promise.all(parties.map((party) => party.stop()));
  const stop = interruption();
  stop.addEventListener('abort', () => void stopAll());
  // The services take SIGHUP for a reload, so they would outlive a terminal that is closed.
  process.once('SIGHUP', () => process.emit('SIGTERM', 'SIGTERM'));
  const start = (command: string, name: string, args: readonly string[]): PartyProcess => {
    stop.throwIfAborted();
    const identity = ['--federation', join(folder, 'federation.json'), '--key', join(folder, `${name}.key`)];
    return parties[parties.push(new PartyProcess([command, ...args, ...identity], command !== 'run')) - 1];
  };
  const startAgent = async (
    name: string,
    ...more: string[]
  ): Promise<{ agent: PartyProcess; page?: unknown }> => {
    const holding = ['--data', join(folder, `${name}.csv`), '--state', join(folder, `${name}-state`)];
    const agent = start('agent', name, [
      ...holding,
      '--budget',
      AGENT_BUDGET,
      ...more,
      ...(flags.stay ? ['--console', '0'] : []),
    ]);
    const [, page] = await Promise.all([
      agent.logged('connected'),
      flags.stay ? agent.logged('console') : undefined,
    ]);
    return { agent, page: page?.url };
  };

  try {
    const writeFederation = await layOut(folder);
    say('Three clinics hold made-up patients with the same columns, and may not pool them.');
    const aggregator = start('aggregator', 'aggregator', ['--port', '0']);
    const url = String((await aggregator.logged('listening')).url);
    await writeFederation(url);
    say(`  aggregator     process ${aggregator.pid}, at ${url}; it sees only masked numbers`);
    const agents = await Promise.all(
      CLINICS.map(async ({ name, rows }) => {
        const started = await startAgent(name);
        say(`  agent ${name.padEnd(8)} process ${started.agent.pid}, with ${rows} rows that never leave it`);
        return started;
      }),
    );
    say(
      `The analyst runs: blindmeans run kmeans --federation federation.json --key analyst.key --epsilon 1 ${ANALYSIS.join(' ')}`,
    );
    say('');
    const out = flags.out ?? join(folder, 'result.json');
    const analyst = start('run', 'analyst', [
      'kmeans',
      '--epsilon',
      '1',
      ...ANALYSIS,
      '--out',
      out,
      '--report',
      report,
      ...(flags.json ? ['--json'] : []),
    ]);
    if ((await analyst.ended) !== 0) throw new RunError("The demo's run did not finish.");
    say('');
    say(`Open ${report} in a browser to see the clusters.`);
    say('For your own file: blindmeans run kmeans data.csv --epsilon 1 --report report.html');
    if (!flags.stay) return;

    // The first run had to go through unasked. From here on, the first clinic decides each one.
    await agents[0].agent.stop();
    agents[0] = await startAgent(CLINICS[0].name, '--approve');
    const asAnalyst = `--federation ${join(folder, 'federation.json')} --key ${join(folder, 'analyst.key')}`;
    say('');
    say("The federation stays up until you press Ctrl-C. Each holder's own page:");
    CLINICS.forEach(({ name }, i) => say(`  ${name.padEnd(8)} ${String(agents[i].page)}`));
    say('In another terminal, you can be the analyst:');
    say(`  blindmeans status ${asAnalyst}`);
    say(`  blindmeans run kmeans ${asAnalyst} --epsilon 0.5 --purpose "Trying it out"`);
    say(`A run now waits for your decision on the page of ${CLINICS[0].name}.`);
    start('run', 'analyst', [
      'kmeans',
      '--epsilon',
      '0.5',
      '--columns',
      'age,glucose',
      '--purpose',
      SECOND_PURPOSE,
    ]);
    await untilStopped(stop);
  } finally {
    await stopAll();
    if (flags.dir === undefined) await rm(folder, { recursive: true, force: true });
  }
}

async function emptyFolder(path: string): Promise<string> {
  try {
    await mkdir(path, { recursive: true });
    if ((await readdir(path)).length === 0) return path;
  } catch (cause) {
    throw new InputError(`Cannot use ${path}: ${reasonOf(cause)}.`, { cause });
  }
  throw new InputError(`${path} is not empty. Give a new folder.`);
}

/** Writes the data, the keys and the federation file. Returns how to put the aggregator's address in, once it has one. */
async function layOut(folder: string): Promise<(url: string) => Promise<void>> {
  const party = async (name: string): Promise<{ name: string; key: string }> => {
    const key = generateKey();
    await writeFile(join(folder, `${name}.key`), key.toFileText(), { mode: 0o600 });
    return { name, key: key.publicKey };
  };
  for (const clinic of CLINICS) {
    await writeFile(join(folder, `${clinic.name}.csv`), patientsCsv(clinic, seededRandom(0, clinic.name)));
  }
  const { key } = await party('aggregator');
  const analysts = [await party('analyst')];
  const holders = await Promise.all(CLINICS.map(({ name }) => party(name)));
  const write = (url: string): Promise<void> => {
    const federation = {
      version: 1,
      name: 'three-clinics',
      aggregator: { url, key },
      analysts,
      holders,
      columns: COLUMNS,
    };
    return writeFile(join(folder, 'federation.json'), `${JSON.stringify(federation, null, 2)}\n`);
  };
  await write('ws://127.0.0.1:7420');
  return write;
}

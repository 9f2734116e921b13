import { basename } from 'node:path';
import { InputError } from '@blindmeans/errors/index';
import { loadMechanism } from '@blindmeans/library/catalog';
import { checkEpsilon } from '@blindmeans/privacy/mechanism';
import { MAX_HOLDERS } from '@blindmeans/protocol/limits';
import { type SimulatedResult, type Simulation, simulateRuns } from '@blindmeans/simulation/simulate';
import { type Command, Option } from 'commander';
import { decimal, wholeNumber } from '../arguments.ts';
import { addDataOptions } from '../data-options.ts';
import { deliver, deliverBroken, saveReport, saveResult } from '../deliver.ts';
import { interruption } from '../interruption.ts';
import { loadFiles } from '../load-files.ts';
import { readMechanismOptions } from '../mechanism-options.ts';
import { schemaOf } from '../plan-reading.ts';
import { type RunFlags, addNamedMechanism, addRunOptions, checkOutputs } from '../run-options.ts';
import { saveSchema } from '../schema-out.ts';
import { print, printJson, warn } from '../terminal/print.ts';
import { progressView } from '../terminal/progress.ts';
import { simulationText, sweepText } from '../terminal/show-simulation.ts';
import { applyThreads } from '../threads.ts';

interface Flags
  extends RunFlags, Pick<Simulation, 'holders' | 'runs' | 'seed' | 'transport' | 'noise' | 'central'> {
  readonly epsilon: number[];
}

const MAX_RUNS = 1_000_000;

export async function configure(command: Command, args: readonly string[]): Promise<void> {
  command
    .description(
      'Runs the real protocol on this machine, with each file as a holder, and compares the result with what the rows ' +
        'give without privacy. That comparison is not private: use public or made-up data.',
    )
    .argument('<mechanism>', 'such as kmeans')
    .argument('<file...>', 'data files')
    .requiredOption('--epsilon <e,...>', 'the privacy budget, or several to compare', (text) =>
      text.split(',').map(decimal),
    );
  addRunOptions(command)
    .option(
      '--holders <n>',
      'deal the pooled rows out to this many holders (2 if there is one file)',
      wholeNumber(1, MAX_HOLDERS),
    )
    .option('--runs <r>', 'runs at each ε; with --json, one result a line', wholeNumber(1, MAX_RUNS), 1)
    .option('--seed <s>', 'makes the runs repeatable, and so not private', wholeNumber(0))
    .addOption(
      new Option('--transport <how>', 'how the parties talk (default: memory)').choices([
        'memory',
        'websocket',
      ]),
    )
    .addOption(
      new Option('--noise <who>', 'who adds the noise (default: aggregator)').choices([
        'aggregator',
        'holders',
      ]),
    )
    .addOption(
      new Option('--central', 'simulate the central form, with no federation').conflicts([
        'holders',
        'transport',
        'noise',
      ]),
    );
  await addNamedMechanism(command, args);
  addDataOptions(command).action((name: string, files: string[], flags: Flags) =>
    simulate(name, files, flags).catch(suggestCentral),
  );
}

/** What a federation cannot run can still be simulated. */
function suggestCentral(error: unknown): never {
  if (!(error instanceof InputError && error.message.includes('cannot run this way on a federation')))
    throw error;
  throw new InputError(`${error.message}\nTo simulate it on pooled rows, add --central.`, { cause: error });
}

async function simulate(name: string, files: string[], flags: Flags): Promise<void> {
  const { delta, holders, runs, seed, transport, noise, central } = flags;
  const mechanism = await loadMechanism(name);
  const epsilons = flags.epsilon.map((epsilon) => checkEpsilon(epsilon, '--epsilon'));
  const options = await readMechanismOptions(mechanism, flags);
  await checkOutputs(mechanism, flags, files);
  await applyThreads(flags.threads ?? (central ? undefined : 1));
  const request = { epsilon: epsilons[0], delta, options };
  const schema = await schemaOf(flags);
  const { tables, header, choice } = await loadFiles(
    files,
    flags,
    {
      mechanism,
      request,
      federated: !central,
      schema,
    },
    !central && holders === undefined,
  );
  const names = holderNames(files);

  const startHolder =
    transport === 'websocket'
      ? (await import('@blindmeans/simulation/threads/thread-holder')).startThreadHolder
      : undefined;
  const progress = progressView();
  const total = runs * epsilons.length;
  const results = simulateRuns(
    mechanism,
    tables.map((table, i) => ({ name: names[i], table })),
    {
      ...choice,
      header,
      draft: schema?.draft,
      weighted: flags.weight !== undefined,
      epsilons,
      delta,
      options,
      holders,
      runs,
      seed,
      transport,
      noise,
      central,
      startHolder,
      signal: interruption(),
      onProgress: total === 1 ? progress.show : undefined,
    },
  );
  let last: SimulatedResult | undefined;
  let done = 0;
  try {
    for await (last of results) {
      if (total > 1 && flags.json) printJson(last);
      else progress.show({ type: 'work', stage: 'Simulating', fraction: ++done / total });
    }
  } catch (error) {
    progress.clear();
    await deliverBroken(mechanism, error, flags);
  }
  progress.clear();
  if (!last) return;
  const { sweep } = last.simulation;
  if (sweep) {
    await saveResult(last, flags);
    if (!flags.json) print(sweepText(sweep));
    if (last.privacy.notion === 'distance') last.warnings.forEach(warn);
    await saveSchema(last, flags.schemaOut);
    await saveReport(mechanism, last, flags);
  } else {
    await deliver(mechanism, last, flags);
    if (!flags.json) print(simulationText(last.simulation));
  }
}

/** Each file's name without its folder and ending, if those make fit and different names. */
function holderNames(files: readonly string[]): string[] {
  const stems = files.map((file) => basename(file).replace(/(\.[a-z]+)?(\.gz)?$/i, ''));
  const usable =
    new Set(stems).size === stems.length &&
    stems.every((stem) => /^[\p{L}\p{N}][\p{L}\p{N}._-]{0,60}$/u.test(stem));
  return usable ? stems : files.map((_, i) => `holder-${i + 1}`);
}

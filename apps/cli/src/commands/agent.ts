import { type AgentFiles, type AgentOptions, startAgent } from '@blindmeans/client/agent';
import { type AnalystBudget, DEFAULT_ROUNDS_PER_EPSILON } from '@blindmeans/client/ledger/rationing';
import { DEFAULT_RESULTS_BYTES } from '@blindmeans/client/ledger/results-folder';
import { InputError } from '@blindmeans/errors/index';
import { checkEpsilon } from '@blindmeans/privacy/mechanism';
import type { Logger } from '@blindmeans/protocol/logger';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { type FileFlags, HolderFiles } from '../agent-files.ts';
import { approveWithProgram } from '../approval-program.ts';
import { approveAtTerminal } from '../approval.ts';
import { commaList, decimal, isDecimal, seconds, wholeNumber } from '../arguments.ts';
import { WaitingRuns } from '../console/waiting-runs.ts';
import { addDataOptions } from '../data-options.ts';
import { interruption } from '../interruption.ts';
import { addPartyOptions } from '../party-options.ts';
import { addLogOption, catchHangups, logFormat, oneAtATime, serviceLog, untilStopped } from '../service.ts';
import { addThreadsOption, applyThreads } from '../threads.ts';

const MEBIBYTE = 2 ** 20;

interface Flags extends FileFlags {
  readonly state: string;
  readonly budget: number;
  readonly budgetDelta?: number;
  readonly maxEpsilon?: number;
  readonly analystBudget?: AnalystBudget[];
  readonly roundsPerEpsilon?: number;
  readonly resultsLimit?: number;
  readonly tick?: number;
  readonly console?: number;
  readonly approve?: boolean;
  readonly approveWith?: string;
  readonly allowDistance?: number;
  readonly distanceBudget?: number;
  readonly distanceBudgetDelta?: number;
  readonly threads?: number;
}

export function configure(command: Command): void {
  command
    .description(
      "Serves a holder's rows to a federation. It dials out, sends only masked sums, and never spends more than its budget. " +
        'SIGHUP makes it read its files again.',
    )
    .addOption(dataOption())
    .requiredOption('--budget <epsilon>', 'the ε that all runs together may spend, across restarts', decimal)
    .requiredOption(
      '--state <folder>',
      'where the ledger and the results are kept; keep it as long as the data',
    )
    .option('--budget-delta <delta>', 'the same for δ (default: 1e-5)', decimal)
    .option(
      '--console <port>',
      "serve the holder's own page on loopback, and log its address; 0 picks a port",
      wholeNumber(0, 65_535),
    )
    .option('--weight <column>', 'each row stands for this many distinct records');
  addLogOption(addThreadsOption(command));
  addPartyOptions(command, "this holder's");
  const conditions = [
    new Option('--max-epsilon <e>', 'refuse any one run that asks for more').argParser(decimal),
    new Option(
      '--analyst-budget <[name=]epsilon[,delta]>',
      'cap what this analyst may spend in all or, with no name, each one; may be repeated',
    ).argParser(addCap),
    new Option(
      '--columns <a,b,c>',
      'refuse runs that use any other column; the data need not have those',
    ).argParser(commaList),
    new Option('--approve', 'ask before each run: on the page of --console, or else on this terminal'),
    new Option(
      '--approve-with <program>',
      'ask this program: the run is JSON on its stdin, and exit status 0 approves',
    ).conflicts('approve'),
    new Option(
      '--allow-distance <d>',
      'also serve runs that may hide ONLY a move of up to this far: not a longer one, nor that a row is there',
    ).argParser(decimal),
    new Option('--distance-budget <epsilon>', 'the separate ε for those runs').argParser(decimal),
    new Option('--distance-budget-delta <delta>', 'the separate δ for those runs (default: 1e-5)').argParser(
      decimal,
    ),
    new Option(
      '--tick <seconds>',
      'work and reply only on this beat, which hides how long a query took',
    ).argParser(seconds),
    new Option(
      '--rounds-per-epsilon <n>',
      `the rounds that a run may have for each 1 of its ε (default: ${DEFAULT_ROUNDS_PER_EPSILON})`,
    ).argParser(wholeNumber(0)),
    new Option(
      '--results-limit <MiB>',
      `the room that saved results may take (default: ${DEFAULT_RESULTS_BYTES / MEBIBYTE})`,
    ).argParser(wholeNumber(0)),
  ];
  for (const option of conditions) command.addOption(option.helpGroup('Conditions on runs:'));
  addDataOptions(command, { databases: true }).action(serve);
}

function addCap(text: string, earlier: readonly AnalystBudget[] = []): AnalystBudget[] {
  const cut = text.lastIndexOf('=');
  const amounts = text.slice(cut + 1).split(',');
  if (cut === 0 || amounts.length > 2 || !amounts.every(isDecimal)) {
    throw new InvalidArgumentError(
      'Write it as research=1.5, as research=1.5,5e-6 with a δ, or as 1.5 for each analyst.',
    );
  }
  const [budget, budgetDelta] = amounts.map(Number);
  return [...earlier, { analyst: cut < 0 ? undefined : text.slice(0, cut), budget, budgetDelta }];
}

async function serve(flags: Flags): Promise<void> {
  const onHangup = catchHangups();
  const log = await serviceLog('agent', flags.log);
  const waiting = flags.approve && flags.console !== undefined ? new WaitingRuns() : undefined;
  const conditions = conditionsOf(flags, approverOf(flags, log, waiting));
  await applyThreads(flags.threads);
  /** Closed in the opposite order, however the agent ends. */
  const opened: { close(): Promise<void> }[] = [];
  try {
    const page =
      flags.console === undefined
        ? undefined
        : await (await import('../console/server.ts')).openConsole(flags.console);
    if (page) opened.push(page);
    const files = await HolderFiles.read(flags, log);
    opened.push(files);
    const stop = interruption();
    const agent = await startAgent({ ...files.current, ...conditions, stateDir: flags.state, log });
    opened.push(agent);

    const reload = oneAtATime(() => files.reload(agent));
    // A reload logs its own failure.
    onHangup(() => void reload().catch(() => {}));
    page?.show({ agent, stateDir: flags.state, files, reload, waiting, conditions });
    if (page) log.info({ event: 'console', url: page.url }, `The holder's page is at ${page.url}`);
    await Promise.race([agent.connected, untilStopped(stop)]);
    await untilStopped(stop);
  } finally {
    for (const each of opened.toReversed()) await each.close();
  }
}

function approverOf(
  { approve, approveWith, log: format }: Flags,
  log: Logger,
  waiting?: WaitingRuns,
): AgentOptions['approve'] {
  if (waiting) return (run, signal) => waiting.ask(run, signal);
  if (approve) return approveAtTerminal(logFormat(format));
  return approveWith === undefined ? undefined : approveWithProgram(approveWith, log);
}

function conditionsOf(
  flags: Flags,
  approve: AgentOptions['approve'],
): Omit<AgentOptions, keyof AgentFiles | 'stateDir'> {
  const { allowDistance, distanceBudget, distanceBudgetDelta } = flags;
  if ((allowDistance === undefined) !== (distanceBudget === undefined)) {
    throw new InputError(
      'Consent to distance-based privacy takes both --allow-distance and --distance-budget.',
    );
  }
  return {
    budget: checkEpsilon(flags.budget, '--budget'),
    budgetDelta: flags.budgetDelta,
    maxEpsilonPerRun: flags.maxEpsilon,
    allowedColumns: flags.columns,
    analystBudgets: flags.analystBudget,
    roundsPerEpsilon: flags.roundsPerEpsilon,
    maxResultBytes: flags.resultsLimit && flags.resultsLimit * MEBIBYTE,
    tickMs: flags.tick && flags.tick * 1000,
    approve,
    distance:
      allowDistance === undefined || distanceBudget === undefined
        ? undefined
        : { distance: allowDistance, budget: distanceBudget, budgetDelta: distanceBudgetDelta },
  };
}

function dataOption(): Option {
  const option = new Option(
    '--data <file|url>',
    'one or more data files, or a postgres:// or clickhouse:// URL with --table',
  );
  option.variadic = true;
  return option.makeOptionMandatory();
}

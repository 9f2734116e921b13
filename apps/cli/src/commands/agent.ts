import { type AgentOptions, startAgent } from '@blindmeans/client/agent';
import { InputError } from '@blindmeans/errors/index';
import { checkEpsilon } from '@blindmeans/privacy/accounting/budget';
import { openData } from '@blindmeans/sql/open-data';
import { heldWarnings, refuseMisread } from '@blindmeans/table/report';
import { type Command, Option } from 'commander';
import { approveAtTerminal, approveWithProgram } from '../approval.ts';
import { commaList, decimal } from '../arguments.ts';
import { type DataOptions, addDataOptions, formatFrom } from '../data-options.ts';
import { interruption } from '../interruption.ts';
import { type PartyFlags, addPartyOptions, readParty } from '../party-options.ts';
import { type LogFormat, addLogOption, logFormat, serviceLog, untilStopped } from '../service.ts';
import { warn } from '../terminal/print.ts';
import { addThreadsOption, applyThreads } from '../threads.ts';

interface Flags extends PartyFlags, DataOptions {
  readonly data: string;
  readonly weight?: string;
  readonly state: string;
  readonly budget: number;
  readonly budgetDelta?: number;
  readonly maxEpsilon?: number;
  readonly columns?: string[];
  readonly approve?: boolean;
  readonly approveWith?: string;
  readonly allowDistance?: number;
  readonly distanceBudget?: number;
  readonly distanceBudgetDelta?: number;
  readonly threads?: number;
  readonly log?: LogFormat;
}

export function configure(command: Command): void {
  command
    .description(
      "Serves a holder's rows to a federation. It dials out, sends only masked sums, and never spends more than its budget.",
    )
    .requiredOption('--data <file|url>', 'a data file, or a postgres:// or clickhouse:// URL with --table')
    .requiredOption('--budget <epsilon>', 'the ε that all runs together may spend, across restarts', decimal)
    .requiredOption(
      '--state <folder>',
      'where the ledger and the results are kept; keep it as long as the data',
    )
    .option('--budget-delta <delta>', 'the same for δ (default: 1e-5)', decimal)
    .option('--weight <column>', 'each row stands for this many distinct records');
  addLogOption(addThreadsOption(command));
  addPartyOptions(command, "this holder's");
  const conditions = [
    new Option('--max-epsilon <e>', 'refuse any one run that asks for more').argParser(decimal),
    new Option('--columns <a,b,c>', 'refuse runs that use any other column').argParser(commaList),
    new Option('--approve', 'ask on this terminal before each run'),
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
  ];
  for (const option of conditions) command.addOption(option.helpGroup('Conditions on runs:'));
  addDataOptions(command, { databases: true }).action(serve);
}

async function serve(flags: Flags): Promise<void> {
  const party = await readParty(flags);
  const conditions = conditionsOf(flags);
  const log = await serviceLog('agent', flags.log);
  await applyThreads(flags.threads);
  const { weight, table } = flags;
  const data = await openData(flags.data, {
    columns: party.federation.columns,
    weight,
    table,
    format: formatFrom(flags),
    onStreaming: (message) => log.info({ event: 'streaming' }, message),
  });
  try {
    refuseMisread(data.report);
    // These come from the rows, so they stay out of a service's log.
    if (logFormat(flags.log) === 'text') heldWarnings(data.report).forEach(warn);
    const stop = interruption();
    const agent = await startAgent({
      ...party,
      ...conditions,
      source: data.source,
      stateDir: flags.state,
      log,
    });
    try {
      await Promise.race([agent.connected, untilStopped(stop)]);
      await untilStopped(stop);
    } finally {
      await agent.close();
    }
  } finally {
    await data.close();
  }
}

function conditionsOf(flags: Flags): Omit<AgentOptions, 'federation' | 'key' | 'source' | 'stateDir'> {
  const { allowDistance, distanceBudget, distanceBudgetDelta, approveWith } = flags;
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
    approve: flags.approve
      ? approveAtTerminal()
      : approveWith === undefined
        ? undefined
        : approveWithProgram(approveWith),
    distance:
      allowDistance === undefined || distanceBudget === undefined
        ? undefined
        : { distance: allowDistance, budget: distanceBudget, budgetDelta: distanceBudgetDelta },
  };
}

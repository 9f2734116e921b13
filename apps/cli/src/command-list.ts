import type { Command } from 'commander';

export interface CommandModule {
  /** Adds the command's arguments, options and action. `args` is the whole command line. */
  configure(command: Command, args: readonly string[]): void | Promise<void>;
}

type Entry = readonly [name: string, summary: string, load: () => Promise<CommandModule>];

/** Every command, under its heading in the help. */
export const COMMANDS: Readonly<Record<string, readonly Entry[]>> = {
  'Run:': [
    ['demo', 'see a whole federation at work, on made-up data', () => import('./commands/demo.ts')],
    ['run', 'run a mechanism on files, or on a federation', () => import('./commands/run.ts')],
    [
      'simulate',
      'try the protocol on this machine, and see the error',
      () => import('./commands/simulate.ts'),
    ],
    ['audit', "try to refute a mechanism's privacy claim", () => import('./commands/audit.ts')],
    ['mechanisms', 'list the mechanisms', () => import('./commands/mechanisms.ts')],
  ],
  'Use a result, at no further privacy cost:': [
    ['report', 'draw it as one HTML page', () => import('./commands/report.ts')],
    ['apply', "label a file's rows, as CSV", () => import('./commands/apply.ts')],
    ['sample', 'draw synthetic rows, as CSV', () => import('./commands/sample.ts')],
    ['query', 'estimate a count, with its interval', () => import('./commands/query.ts')],
    ['export', 'print a Bayesian network in BIF', () => import('./commands/export.ts')],
    [
      'combine',
      'combine analyses of synthetic tables into a valid interval',
      () => import('./commands/combine.ts'),
    ],
    ['reconcile', 'make noisy tables from elsewhere consistent', () => import('./commands/reconcile.ts')],
  ],
  'Prepare your data:': [
    ['schema', 'draft a schema from a file', () => import('./commands/schema.ts')],
    [
      'check',
      'see what would be clipped or skipped; test the connection',
      () => import('./commands/check.ts'),
    ],
  ],
  'Set up a federation:': [
    ['keygen', "make a party's key", () => import('./commands/keygen.ts')],
    ['federation', 'create or change the federation file', () => import('./commands/federation.ts')],
    ['aggregator', 'relay, sum and add the noise', () => import('./commands/aggregator.ts')],
    ['agent', "serve a holder's rows", () => import('./commands/agent.ts')],
    ['status', 'show who is online, and what budget is left', () => import('./commands/status.ts')],
    ['ledger', 'show what a holder has spent', () => import('./commands/ledger.ts')],
  ],
};

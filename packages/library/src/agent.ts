// A holder's agent. Its sockets and disk are loaded only when it starts.
import type { AgentOptions as InnerAgentOptions, RunningAgent } from '@blindmeans/client/agent';
import type { FullReport } from '@blindmeans/client/ledger/timeline';
import { type Dataset, contentsOf } from './dataset.ts';
import { type Membership, resolveMembership } from './membership.ts';

export interface AgentOptions
  extends
    Membership,
    Pick<
      InnerAgentOptions,
      | 'stateDir'
      | 'budget'
      | 'budgetDelta'
      | 'maxEpsilonPerRun'
      | 'allowedColumns'
      | 'approve'
      | 'distance'
      | 'analystBudgets'
      | 'roundsPerEpsilon'
      | 'maxResultBytes'
      | 'tickMs'
      | 'log'
    > {
  /** Read with the federation as its schema. It may lack the columns that are not among `allowedColumns`. */
  readonly data: Dataset;
}

/** Resolves once the ledger is open. The agent then dials the aggregator until it is closed. */
export async function startAgent(options: AgentOptions): Promise<RunningAgent> {
  const { source } = contentsOf(options.data);
  const agent = await (
    await import('@blindmeans/client/agent')
  ).startAgent({
    ...options,
    ...(await resolveMembership(options)),
    source,
  });
  return { name: agent.name, connected: agent.connected, close: agent.close };
}

/** What a holder has spent, and on what. */
export async function readLedger(stateDir: string): Promise<FullReport> {
  return (await import('@blindmeans/client/ledger/state-folder')).readLedger(stateDir);
}

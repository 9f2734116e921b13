// What the holder's page shows, gathered from the running agent and its state folder.
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Agent } from '@blindmeans/client/agent';
import { HISTORY_FILE } from '@blindmeans/client/ledger/history';
import { LEDGER_FILE } from '@blindmeans/client/ledger/ledger-file';
import type { AnalystBudget } from '@blindmeans/client/ledger/rationing';
import { readLedger } from '@blindmeans/client/ledger/state-folder';
import { type FullReport, type TimelineRow, timelineOf } from '@blindmeans/client/ledger/timeline';
import type { ReadReport } from '@blindmeans/table/report';
import type { WaitingRuns } from './waiting-runs.ts';

/** The agent, as its page knows it. */
export interface Subject {
  readonly agent: Agent;
  readonly stateDir: string;
  readonly files: { readonly report: ReadReport; readonly readAt: Date; readonly failure?: string };
  readonly reload: () => Promise<void>;
  /** Set if runs are decided on the page. */
  readonly waiting?: WaitingRuns;
  readonly conditions: {
    readonly maxEpsilonPerRun?: number;
    readonly allowedColumns?: readonly string[];
    readonly analystBudgets?: readonly AnalystBudget[];
    readonly approve?: unknown;
  };
}

export interface Records {
  readonly ledger: FullReport;
  /** Oldest first. */
  readonly timeline: readonly TimelineRow[];
  /** The runs that have left a result. */
  readonly results: ReadonlySet<string>;
}

/** The page asks every second, so the files are parsed again only when one of them has changed. */
export function recordsReader({ agent, stateDir }: Subject): () => Promise<Records> {
  let last:
    { readonly stamp: string; readonly ledger: FullReport; readonly timeline: TimelineRow[] } | undefined;
  return async () => {
    const files = [LEDGER_FILE, HISTORY_FILE].map((name) =>
      stat(join(stateDir, name)).catch(() => undefined),
    );
    const stamp = (await Promise.all(files)).map((file) => `${file?.size} ${file?.mtimeMs}`).join();
    if (last?.stamp !== stamp) {
      const ledger = await readLedger(stateDir);
      last = { stamp, ledger, timeline: timelineOf(ledger) };
    }
    return { ...last, results: new Set(await agent.results.ids()) };
  };
}

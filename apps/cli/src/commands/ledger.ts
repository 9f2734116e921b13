import type { LedgerReport } from '@blindmeans/client/ledger/ledger';
import { readLedger } from '@blindmeans/client/ledger/state-folder';
import { type Happening, detailOf } from '@blindmeans/client/ledger/timeline';
import { unitText } from '@blindmeans/client/ledger/unit';
import { formatNumber } from '@blindmeans/engine/format-number';
import type { Command } from 'commander';
import { print, printJson } from '../terminal/print.ts';
import { textTable } from '../terminal/text-table.ts';

export function configure(command: Command): void {
  command
    .description(
      "Shows who ran what on a holder's rows, when, and for how much, and what was approved, refused, paused or changed. It is safe beside a running agent.",
    )
    .requiredOption('--state <folder>', "the agent's state folder")
    .option('--json', 'print it as JSON')
    .action(async ({ state, json }: { state: string; json?: boolean }) => {
      const ledger = await readLedger(state);
      if (json) return printJson(ledger);
      if (ledger.history) print(`${historyText(ledger.history)}\n`);
      print(accountText(ledger));
      print(`The budget is ${unitText(ledger)}.`);
      if (ledger.distance)
        print(
          `\nDistance-based runs, which make a weaker promise and have their own budget\n${accountText(ledger.distance)}`,
        );
      if (ledger.paused) print('The agent is paused, and refuses every run.');
    });
}

function shown(amount: number): string {
  return formatNumber(amount, 12);
}

function historyText(history: readonly Happening[]): string {
  const rows = history.map((each) => [
    each.time,
    each.event,
    each.analyst ?? '',
    each.mechanism ?? '',
    each.epsilon === undefined ? '' : shown(each.epsilon),
    [detailOf(each), each.purpose && `Purpose: ${JSON.stringify(each.purpose)}`].filter(Boolean).join(' '),
  ]);
  const header = ['time', 'event', 'analyst', 'mechanism', 'ε', 'detail'];
  return textTable({ title: 'Decisions and changes, which spent nothing', header, rows }, Infinity);
}

function accountText({
  budget,
  spent,
  budgetDelta,
  spentDelta,
  runs,
}: Omit<LedgerReport, 'distance'>): string {
  const total = `Spent ε = ${shown(spent)} of ${shown(budget)}, and δ = ${shown(spentDelta)} of ${shown(budgetDelta)}, in ${runs.length} run${runs.length === 1 ? '' : 's'}.`;
  if (runs.length === 0) return total;
  const rows = runs.map((run) => [
    run.time,
    run.analyst,
    run.mechanism,
    shown(run.epsilon),
    shown(run.delta),
    run.id,
    run.columns.join(', '),
    run.purpose ?? '',
  ]);
  const header = ['time', 'analyst', 'mechanism', 'ε', 'δ', 'run', 'columns'];
  if (runs.some((run) => run.purpose)) header.push('purpose');
  return `${textTable({ header, rows }, Infinity)}\n\n${total}`;
}

import type { TimelineRow } from '@blindmeans/client/ledger/timeline';
import { csvLine } from '@blindmeans/table/write-csv';

const HEADER = 'time event analyst mechanism purpose columns conditions epsilon delta run detail'.split(' ');

/** Only the rows whose event is `charged` spent their ε and δ. The mark in front tells spreadsheets that it is UTF-8. */
export function historyCsv(timeline: readonly TimelineRow[]): string {
  const rows = timeline.map((row) =>
    [
      row.time,
      row.event,
      row.analyst,
      row.mechanism,
      row.purpose,
      row.columns?.join(', '),
      row.where?.join(' and '),
      row.epsilon,
      row.delta,
      row.id,
      row.detail,
    ].map((cell) => cell ?? ''),
  );
  return `\uFEFF${[HEADER, ...rows].map(csvLine).join('')}`;
}

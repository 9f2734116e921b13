// What reading did to a holder's rows. It depends on the rows, so it is for the holder's own screen only.
import { InputError } from '@blindmeans/errors/index';
import { shown } from './cells/cell.ts';
import type { Origin } from './cells/convention.ts';

/** How often something happened, and the first time that it did, where that is known. */
export interface Tally {
  count: number;
  line?: number;
  text?: string;
}

export interface ColumnReport {
  readonly name: string;
  /** Whether a missing or unreadable cell takes a stand-in. If not, it is a gap. */
  readonly standIn: boolean;
  /** The gap itself stands in, as a value of its own. */
  readonly keepsGaps?: boolean;
  readonly missing: Tally;
  /** Not a finite number, not a date, or not one of the listed values. */
  readonly unreadable: Tally;
  /** Among the rows that the table holds. */
  readonly clipped: Tally;
  readonly rounded: Tally;
}

export interface ReadReport extends Origin {
  /** Not counting blank ones. */
  rows: number;
  /** The rows with no gap, which every run can use. */
  kept: number;
  /** Those rows times their weights. */
  records: number;
  /** The weight, if there is one, comes last. */
  readonly columns: readonly ColumnReport[];
  /** What was assumed about the file. */
  readonly notes: string[];
  /** Set if the rows were folded or capped. The other figures are then about the records that they became. */
  readonly people?: PeopleReport;
}

/** How many people have each number of rows, by rising number. */
export type Sizes = readonly { readonly rows: number; readonly people: number }[];

export interface PeopleReport {
  readonly column: string;
  readonly maxRows?: number;
  /** All that were read. */
  readonly rows: number;
  readonly withoutId: number;
  readonly sizes: Sizes;
}

/** What the report's `rows` counts. */
export function recordNoun({ people }: ReadReport): 'row' | 'person' {
  return people && people.maxRows === undefined ? 'person' : 'row';
}

export function emptyReport(
  origin: Origin,
  columns: readonly { readonly name: string; readonly missing?: unknown }[],
): ReadReport {
  return {
    name: origin.name,
    unit: origin.unit,
    rows: 0,
    kept: 0,
    records: 0,
    columns: columns.map(({ name, missing }) => ({
      name,
      standIn: missing !== undefined,
      ...(missing === null && { keepsGaps: true }),
      missing: { count: 0 },
      unreadable: { count: 0 },
      clipped: { count: 0 },
      rounded: { count: 0 },
    })),
    notes: [],
  };
}

/** About how many records a run could use: a row with gaps counts as one. */
export function mostRecords({ rows, kept, records }: ReadReport): number {
  return records + rows - kept;
}

const MAX_COLUMNS_NAMED = 3;

/** A line for each kind of thing that happened, none for a clean file. */
export function reportWarnings(report: ReadReport, skipped = 'skipped'): string[] {
  const { rows, kept, columns } = report;
  const filled = columns.filter((column) => column.standIn && !column.keepsGaps);
  const lines = [
    ...report.notes,
    rows === 0 && 'there are no rows',
    kept < rows &&
      `${skipped} ${counted(rows - kept, recordNoun(report))} of ${figure(rows)}: ${skipCauses(report)}`,
    summary(report, 'used the "missing" stand-in for', badCells(filled)),
    summary(report, 'kept a gap for', badCells(columns.filter((column) => column.keepsGaps))),
    summary(
      report,
      'clipped',
      columns.map(({ name, clipped }) => ({ name, tally: clipped, what: 'out of bounds' })),
    ),
    summary(
      report,
      'rounded',
      columns.map(({ name, rounded }) => ({ name, tally: rounded, what: 'not whole' })),
    ),
  ];
  return lines.flatMap((line) => (line ? [`${report.name}: ${line}.`] : []));
}

/** The same, where gaps are kept. By default it passes over columns that are mostly gaps, which a run names itself. */
export function gapWarnings(
  report: ReadReport,
  verb = 'found gaps in',
  columns = report.columns.filter((column) => !isMostlyGaps(column, report)),
): string[] {
  const gaps = summary(report, verb, badCells(columns.filter((column) => !column.standIn)));
  return [...reportWarnings({ ...report, kept: report.rows }), ...(gaps ? [`${report.name}: ${gaps}.`] : [])];
}

/** The gaps in every column, after this verb, if there are any. */
export function gapFindings(report: ReadReport, verb: string): string | false {
  return summary(report, verb, badCells(report.columns));
}

export function isMostlyGaps({ standIn, missing, unreadable }: ColumnReport, { rows }: ReadReport): boolean {
  return !standIn && 2 * (missing.count + unreadable.count) > rows;
}

/** As `reportWarnings`, for rows that are held for runs to come. */
export function heldWarnings(report: ReadReport): string[] {
  const advice = 'Only a run that uses those columns and does not fill gaps skips them.';
  const skipped = `${report.name}: skipped `;
  return reportWarnings(report).map((line) => (line.startsWith(skipped) ? `${line} ${advice}` : line));
}

/** Stops if a column is mostly unreadable, which is a misread file or a wrong schema. It may be mostly empty. */
export function refuseMisread(report: ReadReport): void {
  const misread = ({ standIn, unreadable }: ColumnReport): boolean =>
    !standIn && 2 * unreadable.count > report.rows;
  if (report.columns.some(misread)) refuseMostlySkipped(report);
}

/** Stops if most rows were skipped: that is a misread file far more often than a sparse one. */
export function refuseMostlySkipped(report: ReadReport): void {
  const { name, rows, kept } = report;
  if (2 * kept >= rows) return;
  throw new InputError(
    `${name}: ${figure(rows - kept)} of ${counted(rows, recordNoun(report))} would be skipped: ${skipCauses(report)}.\n` +
      report.notes.map((note) => `Note that ${note}. `).join('') +
      'Correct the data or the schema, or give such columns a "missing" value to stand in.',
  );
}

interface Finding {
  readonly name: string;
  readonly tally: Tally;
  readonly what: string;
}

function badCells(columns: readonly ColumnReport[]): Finding[] {
  return columns.flatMap(({ name, missing, unreadable }) => [
    { name, tally: unreadable, what: 'unreadable or unlisted' },
    { name, tally: missing, what: 'missing' },
  ]);
}

function skipCauses(report: ReadReport): string {
  return findings(report, badCells(report.columns.filter((column) => !column.standIn)));
}

function summary(report: ReadReport, verb: string, all: readonly Finding[]): string | false {
  const total = all.reduce((cells, { tally }) => cells + tally.count, 0);
  return total > 0 && `${verb} ${counted(total, 'cell')}: ${findings(report, all)}`;
}

function findings(report: ReadReport, all: readonly Finding[]): string {
  const found = all.filter(({ tally }) => tally.count > 0).sort((a, b) => b.tally.count - a.tally.count);
  const named = found
    .slice(0, MAX_COLUMNS_NAMED)
    .map(
      ({ name, tally, what }) => `${figure(tally.count)} ${what} in ${shown(name)}${example(report, tally)}`,
    );
  return [...named, ...(found.length > named.length ? ['and more'] : [])].join('; ');
}

function example({ unit }: Origin, { line, text }: Tally): string {
  const parts = [line !== undefined && `${unit} ${line}`, text && shown(text)].filter(Boolean);
  return parts.length > 0 ? ` (${parts.join(': ')})` : '';
}

export function counted(count: number, noun: string): string {
  return `${figure(count)} ${count === 1 ? noun : noun === 'person' ? 'people' : `${noun}s`}`;
}

export function figure(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

// The records of a table in one session: its rows as they are or, for people, what they become.
import type { Notation } from '@blindmeans/table/cells/cell-reader';
import { badWeight, checkRecordCount } from '@blindmeans/table/encode/admit';
import type { ColumnChoice } from '@blindmeans/table/encode/header';
import type { ReadReport } from '@blindmeans/table/report';
import type { Table } from '@blindmeans/table/table';
import type { Session } from './dialect.ts';
import { type Binding, type ScalarColumns, isFinite, isWeight, scalarColumns } from './scalar-columns.ts';
import { NotInSql, orReason } from './statement.ts';
import { streamRows } from './stream-rows.ts';
import { survey } from './survey.ts';

export interface SnapshotOptions extends Notation, Pick<ColumnChoice, 'keepText'> {
  /** Told, once a run for each cause, that rows leave the database for this process. */
  readonly onStreaming?: (message: string) => void;
}

/** What a statement reads the records from. */
export interface SqlRecords {
  readonly binding: Binding;
  readonly scalars: ScalarColumns;
  /** Whether the table has gained a spelling, where a statement cannot tell that from the records. */
  readonly isOutdated?: () => Promise<boolean>;
}

export interface Records {
  /** Of the table's own rows. */
  readonly rows: Binding;
  /** With the columns at these indices. It may throw NotInSql. */
  inSql(needed: readonly number[]): Promise<SqlRecords>;
  /** In this process, with all their columns. */
  parts(): AsyncIterable<Table>;
  report(): Promise<ReadReport>;
}

export function rowRecords(
  name: string,
  binding: Binding,
  session: Session,
  options: SnapshotOptions,
): Records {
  return {
    rows: binding,
    inSql: async (needed) => ({ binding, scalars: await scalarColumns(binding, session, needed) }),
    parts: () => streamRows(name, binding, session, options).parts,
    report: () => reportOn(name, binding, session, options),
  };
}

async function reportOn(
  name: string,
  binding: Binding,
  session: Session,
  options: SnapshotOptions,
): Promise<ReadReport> {
  const { dialect, table, weight } = binding;
  if (weight) {
    // Refused now, as in a file. One that turns up later only has its row skipped, so that it fails no round.
    const bad = `${isFinite(dialect, weight.number)} AND NOT ${isWeight(dialect, weight.number)}`;
    const [found] = await session.query(`SELECT ${weight.number} FROM ${table} WHERE ${bad} LIMIT 1`);
    if (found) {
      checkRecordCount(name, Number(found[0]));
      throw badWeight(name, found[0]);
    }
  }
  const counted = await orReason(async () =>
    survey(name, binding, await scalarColumns(binding, session, binding.columns.keys()), session),
  );
  if (!(counted instanceof NotInSql)) {
    checkRecordCount(name, counted.records);
    return counted;
  }
  options.onStreaming?.(`Reading the rows of ${name} into this process, to check them: ${counted.message}.`);
  const { parts, report } = streamRows(name, binding, session, options);
  // The report fills as the parts go by.
  for await (const _ of parts);
  return report;
}

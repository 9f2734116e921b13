import type { Column } from '@blindmeans/table/column';
import { checkRecordCount } from '@blindmeans/table/encode/admit';
import type { Person } from '@blindmeans/table/people/person';
import { selectColumns } from '@blindmeans/table/reshape';
import { type Table, recordCount } from '@blindmeans/table/table';
import type { Query } from './queries/index.ts';
import { matchingRows, withoutGaps } from './rows/choose.ts';
import type { RowCondition } from './rows/conditions.ts';
import type { GapRule } from './rows/gap-rule.ts';

/** Where a holder's rows live: in memory, or in a database. */
export interface Source {
  readonly columns: readonly Column[];
  /** Set if its snapshots hold the records that people's rows become under this rule, and not the rows. */
  readonly person?: Person;
  /**
   * A view that does not change, for one run, of the rows that meet the conditions. It has the columns at these
   * indices, in this order.
   */
  snapshot(columns: readonly number[], where?: readonly RowCondition[]): Promise<Snapshot>;
}

export interface Snapshot {
  /** The rows with their gaps, in one part or streamed in many. At most MAX_RECORDS records in all. */
  parts(): AsyncIterable<Table> | Iterable<Table>;
  /** A query's exact vector worked out where the rows are, or undefined to have the parts streamed. */
  aggregate?(query: Query, rule?: GapRule): Promise<Float64Array | undefined>;
  close(): Promise<void>;
}

export function tableSource(table: Table): Source {
  // Tables that are each within the limit can pass it once they are pooled.
  checkRecordCount('The data', recordCount(table));
  return {
    columns: table.columns,
    person: table.person,
    async snapshot(columns, where = []) {
      const selected = selectColumns(matchingRows(table, where), columns);
      return { parts: () => [selected], close: async () => {} };
    },
  };
}

/**
 * The rows of a snapshot that pass the rule, in memory; by default, those with no gap. A table that is there already
 * and loses no row keeps its identity, and so its caches.
 */
export async function wholeTable(
  columns: readonly Column[],
  snapshot: Snapshot,
  rule?: GapRule,
): Promise<Table> {
  const parts: Table[] = [];
  for await (const part of snapshot.parts()) parts.push(withoutGaps(part, rule));
  return parts.length === 1 ? parts[0] : { columns, blocks: parts.flatMap((part) => part.blocks) };
}

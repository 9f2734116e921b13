// The true rows that a result is about, to score it against. Not private.
import type { Result } from '@blindmeans/engine/result';
import { matchingRows, withoutGaps } from '@blindmeans/privacy/holder';
import type { RowCondition } from '@blindmeans/privacy/wire';
import { isCategorical, keepsGaps, transformOf } from '@blindmeans/table/column';
import { recoded } from '@blindmeans/table/recode';
import { selectColumns } from '@blindmeans/table/reshape';
import type { Table } from '@blindmeans/table/table';

/** Results with the same key are about the same rows. */
export function rowsKey({ columns }: Result): string {
  return JSON.stringify(columns.map((column) => [column.name, isCategorical(column) && column.values]));
}

export function rowsOfResult(pooled: Table, where: readonly RowCondition[], { columns }: Result): Table {
  const indices = columns.map(({ name }) => pooled.columns.findIndex((column) => column.name === name));
  const table = columns.reduce(
    (rows, column, c) =>
      isCategorical(column) && !isCategorical(rows.columns[c]) ? recoded(rows, c, column) : rows,
    selectColumns(matchingRows(pooled, where), indices),
  );
  const need = columns.every((column) => transformOf(column).fill) ? 'any' : 'all';
  return withoutGaps(table, { columns: [...columns.keys()].filter((c) => !keepsGaps(columns[c])), need });
}

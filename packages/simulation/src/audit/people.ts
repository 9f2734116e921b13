// Neighbours that differ by one person with very many rows, read by the product's own fold or cap.
import { range } from '@blindmeans/numerics/vectors';
import { isCategorical, isList } from '@blindmeans/table/column';
import { valuesWithGaps } from '@blindmeans/table/encoded';
import { peopleFromRows } from '@blindmeans/table/people/from-rows';
import type { Person } from '@blindmeans/table/people/person';
import { poolTables } from '@blindmeans/table/reshape';
import type { Block, Table } from '@blindmeans/table/table';
import type { Neighbours } from './neighbours.ts';

const ROWS_OF_THE_PERSON = 1000;

export type Rule = Omit<Person, 'column'>;

/** Folded; capped; and capped at each of two holders. */
export const RULES: readonly Rule[] = [{}, { maxRows: 3 }, { maxRows: 3, holders: 2 }];

/**
 * From neighbours whose second table has one more row at its end. Each common record becomes a person of one row. The
 * added one becomes a person who has it a thousand times, at every holder that the rule allows.
 */
export function withOnePerson([, larger]: Neighbours, rule: Rule): Neighbours {
  const records = larger.blocks.flatMap((block) => recordsOf(larger, block));
  const common = records.slice(0, -1).map((cells, id) => [...cells, id]);
  const own = range(ROWS_OF_THE_PERSON).map(() => [...records[records.length - 1], 'the person']);
  const schema = { columns: larger.columns, person: { column: 'id', ...rule } };
  const read = (rows: unknown[][]): Table => peopleFromRows(rows, schema, { keepGaps: true }).table;
  const elsewhere = range((rule.holders ?? 1) - 1).map(() => read(own));
  return [read(common), poolTables([read([...common, ...own]), ...elsewhere])];
}

/** As a file would have them, each as often as its weight. */
function recordsOf({ columns }: Table, block: Block): unknown[][] {
  const cellsOf = columns.map((column, c): ((r: number) => unknown) => {
    if (isList(column)) {
      const { starts, symbols } = block.lists(c);
      return (r) =>
        Array.from(symbols.subarray(starts[r], starts[r + 1]), (symbol) => column.symbols[symbol]);
    }
    const values = valuesWithGaps(block, c);
    return (r) => (isCategorical(column) ? column.values[values[r]] : values[r]);
  });
  return range(block.length).flatMap((r) =>
    range(block.weights?.[r] ?? 1).map(() => cellsOf.map((cell) => cell(r))),
  );
}

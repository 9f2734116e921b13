// The rows themselves, read by the file readers' own code, for what SQL cannot do.
import { CellReader, type Notation } from '@blindmeans/table/cells/cell-reader';
import type { Cell } from '@blindmeans/table/cells/cell';
import { isList } from '@blindmeans/table/column';
import { type Batch, linesFrom } from '@blindmeans/table/encode/batch';
import { Encoder } from '@blindmeans/table/encode/encoder';
import type { ColumnChoice } from '@blindmeans/table/encode/header';
import { TableBuilder } from '@blindmeans/table/encode/table-builder';
import type { ReadReport } from '@blindmeans/table/report';
import { BLOCK_ROWS, type Table } from '@blindmeans/table/table';
import type { Session } from './dialect.ts';
import { type Binding, isWeight, nativeValue } from './scalar-columns.ts';

/** Keeps a part of a wide table small. */
const PART_CELLS = 2 ** 20;

export function streamRows(
  name: string,
  binding: Binding,
  session: Session,
  notation: Notation & Pick<ColumnChoice, 'keepText'>,
): { parts: AsyncIterable<Table>; report: ReadReport } {
  const { dialect, table, columns, fields, weight, prefix } = binding;
  const origin = { name, unit: 'row' } as const;
  // Fixed in advance: if the rows could disagree, one of them could make a round fail.
  const reader = CellReader.fixed(origin, notation);
  const encoder = new Encoder(
    origin,
    {
      columns,
      weight: weight?.name,
      indices: [],
      presumedNumeric: false,
      keepGaps: true,
      keepText: notation.keepText,
    },
    reader,
  );
  const natives = columns.map((column, c) => nativeValue(column, fields[c]));
  if (weight)
    natives.push(dialect.choose(isWeight(dialect, weight.number), weight.number, dialect.number(NaN)));
  const list = natives.map(
    (native, c) => `${native ?? (isList(columns[c]) ? fields[c].list : fields[c].text)} AS ${prefix}${c}`,
  );

  async function* parts(): AsyncGenerator<Table> {
    const builder = new TableBuilder(columns);
    const partRows = Math.min(BLOCK_ROWS / 2, PART_CELLS / list.length);
    let taken = 0;
    for await (const rows of session.stream(`SELECT ${list.join(', ')} FROM ${table}`)) {
      for (const admitted of encoder.push(batchOf(rows, natives, encoder.report.rows + 1)))
        builder.add(admitted);
      if (encoder.report.rows - taken < partRows) continue;
      taken = encoder.report.rows;
      yield builder.take();
    }
    encoder.finish();
    yield builder.take();
  }
  return { parts: parts(), report: encoder.report };
}

export function batchOf(rows: readonly Cell[][], natives: readonly unknown[], firstRow: number): Batch {
  const columns = natives.map((native, c) => {
    const cells = rows.map((row) => row[c]);
    if (native === undefined) return { cells };
    return {
      cells,
      numbers: new Float64Array(cells.map((cell) => (Number.isFinite(cell) ? Number(cell) : NaN))),
    };
  });
  return { length: rows.length, lines: linesFrom(firstRow, rows.length), columns };
}

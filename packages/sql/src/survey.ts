// What the schema does to a table's rows, counted by the database: the same report as for a file.
import { limitsOf } from '@blindmeans/table/encode/admit';
import { type ReadReport, type Tally, emptyReport } from '@blindmeans/table/report';
import type { Session, Sql } from './dialect.ts';
import {
  type Binding,
  type ScalarColumns,
  flag as flagOf,
  isFinite,
  isOutside,
  isWeight,
  rounded,
  scalarAt,
} from './scalar-columns.ts';
import { Statement } from './statement.ts';

/** Throws NotInSql if the table is too wide, or only the agent can read some column. */
export async function survey(
  name: string,
  binding: Binding,
  all: ScalarColumns,
  session: Session,
): Promise<ReadReport> {
  const { dialect, weight } = binding;
  const scalars = binding.columns.map((_, c) => scalarAt(all, c));
  const report = emptyReport({ name, unit: 'row' }, [...binding.columns, ...(weight ? [weight] : [])]);
  const statement = new Statement(binding);
  // A select list may not be empty, and a count of people's rows reads no column.
  statement.read(dialect.number(0));
  const flag = (condition: Sql): Sql => flagOf(dialect, condition);
  const cells = scalars.map(({ raw }) => statement.read(raw));
  const readable = cells.map((cell, c) =>
    scalars[c].mayBeUnseen ? `${cell} >= 0` : isFinite(dialect, cell),
  );
  const weightCell = weight && statement.read(weight.number);
  if (weightCell) readable.push(isWeight(dialect, weightCell));
  const needed = readable.filter((_, c) => !report.columns[c].standIn);
  const kept = statement.let(flag(needed.join(' AND ') || '1 = 1'));

  const counts: [Tally, Sql][] = [];
  const held = weightCell ? flag(isWeight(dialect, weightCell)) : dialect.number(1);
  [...scalars.map(({ blank }) => blank), ...(weight ? [flag(weight.isNull)] : [])].forEach((blank, c) => {
    const { missing, unreadable, clipped, rounded: notWhole } = report.columns[c];
    const isNull = statement.read(blank);
    const unread = flag(`${flag(readable[c])} = 0`);
    counts.push([missing, `${unread} * ${isNull}`], [unreadable, `${unread} * (1 - ${isNull})`]);
    const column = scalars.at(c)?.column;
    if (!column || 'values' in column) return;
    const value = rounded(dialect, column, cells[c]);
    const amongHeld = (condition: Sql): Sql => `${held} * ${flag(`${readable[c]} AND (${condition})`)}`;
    counts.push([clipped, amongHeld(isOutside(dialect, value, ...limitsOf(column)))]);
    if (column.integer && !column.date)
      counts.push([notWhole, amongHeld(`floor(${cells[c]}) <> ${cells[c]}`)]);
  });

  const records = weightCell ? dialect.choose(`${kept} = 1`, weightCell, dialect.number(0)) : kept;
  const sums = [kept, records, ...counts.map(([, value]) => value)].map((value) => `sum(${value})`);
  const [answer = []] = await session.query(statement.select(['count(*)', ...sums]));
  const [rows = 0, keptRows = 0, recordCount = 0, ...tallies] = answer.map(Number);
  counts.forEach(([tally], t) => (tally.count = tallies[t] ?? 0));
  return Object.assign(report, { rows, kept: keptRows, records: recordCount });
}

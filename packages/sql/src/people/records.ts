// A table of people's rows, as a run and as its holder see it.
import { CellReader } from '@blindmeans/table/cells/cell-reader';
import { isList } from '@blindmeans/table/column';
import { checkRecordCount } from '@blindmeans/table/encode/admit';
import { People } from '@blindmeans/table/people/people';
import { peopleReport } from '@blindmeans/table/people/report';
import type { Slot } from '@blindmeans/table/people/row-reader';
import type { ReadReport, Sizes } from '@blindmeans/table/report';
import type { Table } from '@blindmeans/table/table';
import type { Session, Sql } from '../dialect.ts';
import type { Records, SnapshotOptions } from '../records.ts';
import { NotInSql, orReason } from '../statement.ts';
import { batchOf, streamedValue } from '../stream-rows.ts';
import { survey } from '../survey.ts';
import { type PeopleBinding, presence } from './binding.ts';
import { RowsWithId, peopleView } from './view.ts';

export function peopleRecords(
  name: string,
  people: PeopleBinding,
  session: Session,
  options: SnapshotOptions,
): Records {
  // A person's record needs all their rows, so they are read once for the whole run, and not in every round.
  let here: ReturnType<typeof gatherHere> | undefined;
  return {
    rows: people.rows,
    inSql: (needed) => peopleView(people, session, needed),
    async *parts() {
      yield (await (here ??= gatherHere(name, people, session, options))).table;
    },
    async report() {
      const counted = await orReason(() => surveyPeople(name, people, session));
      if (!(counted instanceof NotInSql)) return counted;
      options.onStreaming?.(
        `Reading the rows of ${name} into this process, to check them: ${counted.message}.`,
      );
      return (await gatherHere(name, people, session, options)).report;
    },
  };
}

async function surveyPeople(name: string, people: PeopleBinding, session: Session): Promise<ReadReport> {
  const { binding, scalars, readings } = await peopleView(people, session, [...people.schema.columns.keys()]);
  const rows = await survey(name, people.rows, readings, session);
  checkRecordCount(name, rows.rows);
  const records = await survey(name, binding, scalars, session);
  return peopleReport(records, people.schema.person, [rows], await sizesOf(people, session));
}

async function sizesOf(people: PeopleBinding, session: Session): Promise<Sizes> {
  const {
    table,
    names: [rows],
  } = new RowsWithId(people).asTable(['count(*)'], true);
  const found = await session.query(
    `SELECT ${rows}, count(*) FROM ${table} GROUP BY ${rows} ORDER BY ${rows}`,
  );
  return found.map(([size, count]) => ({ rows: Number(size), people: Number(count) }));
}

/** By the file readers' own code, for what SQL cannot do. */
async function gatherHere(
  name: string,
  binding: PeopleBinding,
  session: Session,
  options: SnapshotOptions,
): Promise<{ table: Table; report: ReadReport }> {
  const { schema, rows, fields } = binding;
  const origin = { name, unit: 'row' } as const;
  const people = new People(schema, { keepGaps: true, keepText: options.keepText, asInSql: true });
  const header = fields.map((field) => field.name);
  const intake = people.intake(origin, header, CellReader.fixed(origin, options));
  const forms = intake.slots.map((slot) => formOf(binding, slot));
  const list = forms.map(({ sql }, slot) => `${sql} AS ${rows.prefix}${slot}`);
  const natives = forms.map(({ sql, isNative }) => (isNative ? sql : undefined));
  let taken = 0;
  for await (const some of session.stream(`SELECT ${list.join(', ')} FROM ${rows.table}`)) {
    intake.push(batchOf(some, natives, taken + 1));
    taken += some.length;
  }
  intake.finish();
  return people.finish();
}

/** Each reading gets its field in the form that SQL would fold, and SQL says which ids and cells are missing. */
function formOf({ rows, fields }: PeopleBinding, { index, role }: Slot): { sql: Sql; isNative?: boolean } {
  const [{ dialect }, field] = [rows, fields[index]];
  if (role === 'id' || role === 'presence') {
    const text = role === 'id' ? dialect.people.hex(field.text) : "'1'";
    return { sql: dialect.choose(`${presence(dialect, field)} = 1`, text, "''") };
  }
  const native = streamedValue(dialect, role, field);
  return native ? { sql: native, isNative: true } : { sql: isList(role) ? field.list : field.text };
}

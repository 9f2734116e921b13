// The records of people as a subquery: the twin, in SQL, of the folds and the cap. Queries then read it as any table.
import { type Column, isList } from '@blindmeans/table/column';
import { NEGLIGIBLE } from '@blindmeans/table/people/folds';
import { withoutCodes } from '@blindmeans/table/people/people';
import { foldOf } from '@blindmeans/table/people/person';
import { MISSING, UNREADABLE } from '@blindmeans/table/people/raw-cells';
import { MAX_MAGNITUDE } from '@blindmeans/table/schema';
import { type Dialect, type Session, type Sql, anyOf } from '../dialect.ts';
import {
  type ScalarColumn,
  type ScalarColumns,
  UNSEEN,
  clamped,
  flag,
  isFinite,
  scalarAt,
  scalarColumns,
} from '../scalar-columns.ts';
import type { SqlRecords } from '../records.ts';
import { NotInSql, Statement } from '../statement.ts';
import { type PeopleBinding, presence } from './binding.ts';
import type { PersonRows, SqlTable } from './dialects.ts';

/** A statement over the rows that have an id. */
export class RowsWithId extends Statement implements PersonRows {
  readonly id: Sql;
  readonly #people: PeopleBinding;

  constructor(people: PeopleBinding) {
    super({ ...people.rows, prefix: innerPrefix(people) });
    this.#people = people;
    this.id = this.read(people.id.text);
    this.require(`${this.read(presence(this.dialect, people.id))} = 1`);
  }

  /** The raw cell that each row gives the schema's column c. */
  rawCell(c: number, readings: ScalarColumns): Sql {
    const { dialect } = this;
    const source = this.#people.sources[c];
    if (source.kind === 'rows') return dialect.number(1);
    if (source.kind === 'presence') return this.read(presence(dialect, this.#people.fieldOf(source.name)));
    const { raw, blank } = scalarAt(readings, source.reading);
    const value = this.read(raw);
    const gap = dialect.choose(
      `${this.read(blank)} = 1`,
      dialect.number(MISSING),
      dialect.number(UNREADABLE),
    );
    // Adding 0 turns -0 into 0.
    const held = `${clamped(dialect, value, -MAX_MAGNITUDE, MAX_MAGNITUDE)} + ${dialect.number(0)}`;
    return this.let(dialect.choose(isFinite(dialect, value), held, gap));
  }

  asTable(outputs: readonly Sql[], grouped: boolean): SqlTable {
    const names = outputs.map((_, o) => `${innerPrefix(this.#people)}out${o}`);
    // Not by an output, which ClickHouse drops from a subquery if nothing outside reads it.
    const select = `${this.select(outputs)}${grouped ? ` GROUP BY ${this.id}` : ''}`;
    return { table: this.dialect.people.subquery(select, names), names };
  }
}

function innerPrefix({ rows }: PeopleBinding): string {
  return `${rows.prefix}p`;
}

/** Throws NotInSql if a cap would have to sort by a column that only the agent can read. */
export async function peopleView(
  people: PeopleBinding,
  session: Session,
  needed: readonly number[],
): Promise<SqlRecords & { readonly readings: ScalarColumns }> {
  const { schema, sources, rows } = people;
  const { maxRows } = schema.person;
  // A cap sorts by every column, so that every run gets the same rows.
  const wanted = maxRows === undefined ? [...new Set(needed)] : [...schema.columns.keys()];
  const readingOf = (c: number): number[] => (sources[c].kind === 'cells' ? [sources[c].reading] : []);
  const readings = await scalarColumns(rows, session, wanted.flatMap(readingOf));
  const scalars = new Map<number, ScalarColumn | NotInSql>();
  for (const c of wanted) {
    const [reading] = readingOf(c).map((index) => readings.get(index));
    if (reading instanceof NotInSql && maxRows === undefined) scalars.set(c, reading);
  }

  const statement = new RowsWithId(people);
  const inSql = wanted.filter((c) => !scalars.has(c));
  const cells = inSql.map((c) => statement.rawCell(c, readings));
  const { table, names } =
    maxRows === undefined
      ? foldedTable(
          statement,
          cells.map((cell, i) => fold(rows.dialect, schema.columns[inSql[i]], cell)),
        )
      : rows.dialect.people.capped(statement, cells, maxRows);
  inSql.forEach((c, i) => scalars.set(c, recordCell(rows.dialect, schema.columns[c], names[i])));
  return {
    binding: { ...rows, table, columns: schema.columns, fields: [] },
    scalars,
    readings,
    isOutdated: () => hasUnseenSpelling(people, readings, session),
  };
}

function foldedTable(rows: RowsWithId, folds: readonly Sql[]): SqlTable {
  // A select list may not be empty, and a plain count folds no column.
  const { table, names } = rows.asTable(['count(*)', ...folds], true);
  return { table, names: names.slice(1) };
}

function fold(dialect: Dialect, column: Column, cell: Sql): Sql {
  const hasValue = isFinite(dialect, cell);
  const values = `sum(${flag(dialect, hasValue)})`;
  const sum = dialect.people.sum(cell, hasValue);
  const folds = {
    count: `sum(${cell})`,
    sum,
    mean: dialect.choose(
      `abs(${sum}) < ${dialect.number(NEGLIGIBLE)}`,
      dialect.number(0),
      `${sum} / ${values}`,
    ),
    min: `min(${dialect.choose(hasValue, cell, dialect.number(Infinity))})`,
    max: `max(${dialect.choose(hasValue, cell, dialect.number(-Infinity))})`,
    mode: dialect.people.mode(cell, hasValue),
  };
  // Among nothing but gaps, the greatest is the right kind.
  return dialect.choose(`${values} > 0`, folds[foldOf(column)], `max(${cell})`);
}

function recordCell(dialect: Dialect, column: Column, name: Sql): ScalarColumn | NotInSql {
  const held = withoutCodes(column);
  if (isList(held)) return new NotInSql(`column "${column.name}" holds lists`);
  return {
    column: held,
    raw: name,
    blank: flag(dialect, `${name} = ${dialect.number(MISSING)}`),
    mayBeUnseen: false,
  };
}

/** A new spelling can change a mode or a cap's choice without showing in any record, so the rows are asked. */
async function hasUnseenSpelling(
  { rows }: PeopleBinding,
  readings: ScalarColumns,
  session: Session,
): Promise<boolean> {
  const tests = [...readings.values()].flatMap((reading) =>
    reading instanceof NotInSql || !reading.mayBeUnseen
      ? []
      : `${reading.raw} = ${rows.dialect.number(UNSEEN)}`,
  );
  if (tests.length === 0) return false;
  const [[count] = []] = await session.query(`SELECT count(*) FROM ${rows.table} WHERE ${anyOf(tests)}`);
  return Number(count) > 0;
}

// A schema of people laid over a database's table.
import { InputError } from '@blindmeans/errors/index';
import { shown } from '@blindmeans/table/cells/cell';
import { columnFinder } from '@blindmeans/table/encode/header';
import { ABSENT_TEXTS } from '@blindmeans/table/people/ids';
import type { PeopleSchema } from '@blindmeans/table/people/person';
import { type Source, sourcesOf } from '@blindmeans/table/people/sources';
import type { Dialect, Field, Session, Sql } from '../dialect.ts';
import type { Binding } from '../scalar-columns.ts';
import type { Target } from '../statement.ts';

export interface PeopleBinding {
  readonly schema: PeopleSchema;
  /** Of the rows, with a column for each of the readings. */
  readonly rows: Binding;
  readonly sources: readonly Source[];
  /** All of the table's. */
  readonly fields: readonly Field[];
  readonly id: Field;
  readonly fieldOf: (name: string) => Field;
}

export function bindPeople(
  name: string,
  target: Target,
  all: readonly Field[],
  schema: PeopleSchema,
): PeopleBinding {
  const header = all.map((field) => field.name);
  const find = columnFinder(name, header);
  const fieldOf = (column: string): Field => all[find(column)];
  const { sources, readings } = sourcesOf(schema);
  const id = fieldOf(schema.person.column);
  const fields = readings.map((column) => fieldOf(column.name));
  if (fields.includes(id))
    throw new InputError(`${name}: ${shown(id.name)} holds the ids, and cannot be data too.`);
  // So that a misspelt one is refused now, and not in a run.
  for (const source of sources) if (source.kind === 'presence') fieldOf(source.name);
  return { schema, rows: { ...target, columns: readings, fields }, sources, fields: all, id, fieldOf };
}

/** 1 if the cell holds something, and 0 if it is missing. */
export function presence(dialect: Dialect, { text }: Field): Sql {
  return dialect.choose(dialect.people.isOneOf(text, ABSENT_TEXTS), dialect.number(0), dialect.number(1));
}

export async function checkSettings(name: string, dialect: Dialect, session: Session): Promise<void> {
  const { unsafeSettings } = dialect.people;
  const found = unsafeSettings === undefined ? [] : await session.query(unsafeSettings);
  if (found.length === 0) return;
  throw new InputError(
    `${name}: one person's rows might not be folded together, since this user has changed ${found.map(([setting]) => shown(setting)).join(' and ')}. Use one with the default.`,
  );
}

// What has to be read from each row, to make the columns of a person's record.
import { folded } from '../cells/names.ts';
import type { Column } from '../column.ts';
import { type PeopleSchema, sourceNameOf } from './person.ts';

export type Source =
  /** A count of the rows. */
  | { readonly kind: 'rows' }
  /** A count of the rows in which the input's column of this name is not missing, whatever it holds. */
  | { readonly kind: 'presence'; readonly name: string }
  /** The cells of `readings[reading]`. */
  | { readonly kind: 'cells'; readonly reading: number };

export interface Sources {
  /** For each of the schema's columns. */
  readonly sources: readonly Source[];
  /** The different ways in which the input's columns are read. Two of them may have one name. */
  readonly readings: readonly Column[];
}

export function sourcesOf({ columns, person }: PeopleSchema): Sources {
  const readings = new Map<string, { column: Column; reading: number }>();
  const sources = columns.map((column): Source => {
    const name = sourceNameOf(column);
    if (name === undefined || folded(name) === folded(person.column)) return { kind: 'rows' };
    if (column.fold === 'count') return { kind: 'presence', name };
    const read = readingOf(column, name);
    const key = JSON.stringify(read);
    const known = readings.get(key) ?? { column: read, reading: readings.size };
    readings.set(key, known);
    return { kind: 'cells', reading: known.reading };
  });
  return { sources, readings: Array.from(readings.values(), ({ column }) => column) };
}

/** The names that an input must have, the id's last. */
export function inputNames(schema: PeopleSchema): string[] {
  const { columns, person } = schema;
  const names = new Set(columns.flatMap((column) => sourceNameOf(column) ?? []));
  return [...[...names].filter((name) => folded(name) !== folded(person.column)), person.column];
}

/** Without what applies only to the record: rounding, stand-ins and bounds. A date's bounds tell its century. */
function readingOf(column: Column, name: string): Column {
  if ('symbols' in column) return { name, symbols: column.symbols };
  if ('values' in column) return { name, values: column.values, other: column.other, na: column.na };
  const { date, na, min, max } = column;
  return date ? { name, date, na, min, max } : { name, na };
}

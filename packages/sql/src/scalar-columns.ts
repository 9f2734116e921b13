// A table's cells under the schema, in SQL: the twin of the file readers' gaps, rounding and clipping.
import { categoryReader, isMissingCategory } from '@blindmeans/table/cells/categories';
import { cellText } from '@blindmeans/table/cells/cell';
import { type CategoricalColumn, type Column, type NumericColumn, isList } from '@blindmeans/table/column';
import { limitsOf, roundingOffset } from '@blindmeans/table/encode/admit';
import { MAX_RECORDS } from '@blindmeans/table/table';
import type { Dialect, Field, Session, Sql } from './dialect.ts';
import { NotInSql, type Target, orReason } from './statement.ts';

/** The most different texts in a column of categories that are matched in SQL. */
const MAX_SPELLINGS = 10_000;

/** A category's index for a spelling that the table did not hold when its spellings were fetched. */
export const UNSEEN = -1;

/** A schema laid over a database's table. */
export interface Binding extends Target {
  readonly columns: readonly Column[];
  /** For each column. */
  readonly fields: readonly Field[];
  readonly weight?: Field & { readonly number: Sql };
}

export interface ScalarColumn {
  readonly column: NumericColumn | CategoricalColumn;
  /** The cell as a number or a category's index. NULL, NaN or infinite if it has none. */
  readonly raw: Sql;
  /** For a cell that has none: 1 if it is missing, and 0 if it holds something unreadable. */
  readonly blank: Sql;
  /** Whether `raw` may also be UNSEEN, which is negative. */
  readonly mayBeUnseen: boolean;
}

/** By their index in the schema: those that were asked for, or why only the agent can read one. */
export type ScalarColumns = ReadonlyMap<number, ScalarColumn | NotInSql>;

/** A column's cells as doubles, if the field's type gives them. */
export function nativeValue(column: Column, field: Field): Sql | undefined {
  if (isList(column) || 'values' in column) return undefined;
  return column.date ? field.days : field.number;
}

export async function scalarColumns(
  binding: Binding,
  session: Session,
  indices: Iterable<number>,
): Promise<ScalarColumns> {
  const scalars = new Map<number, ScalarColumn | NotInSql>();
  for (const c of new Set(indices)) scalars.set(c, await orReason(() => scalarColumn(binding, session, c)));
  return scalars;
}

/** Throws NotInSql if only the agent can read the column. */
export function scalarAt(scalars: ScalarColumns, index: number): ScalarColumn {
  const scalar = scalars.get(index) ?? new NotInSql('it reads a column outside the run');
  if (scalar instanceof NotInSql) throw scalar;
  return scalar;
}

async function scalarColumn(binding: Binding, session: Session, c: number): Promise<ScalarColumn> {
  const { dialect } = binding;
  const [column, field] = [binding.columns[c], binding.fields[c]];
  if (isList(column)) throw new NotInSql(`column "${column.name}" holds lists`);
  if ('values' in column) return categories(binding, session, column, field);
  const value = nativeValue(column, field);
  if (value === undefined) {
    throw new NotInSql(`column "${column.name}" is not of a ${'date' in column ? 'date' : 'number'} type`);
  }
  const isCode = column.na && `${value} IN (${column.na.map((code) => dialect.number(code)).join(', ')})`;
  return {
    column,
    raw: isCode ? dialect.choose(isCode, dialect.number(NaN), value) : value,
    blank: `(1 - ${flag(dialect, `abs(${value}) = ${dialect.number(Infinity)}`)})`,
    mayBeUnseen: false,
  };
}

/**
 * SQL cannot fold text as the readers do. So the column's spellings are fetched, and matched here.
 *
 * Where rows can arrive later, a new spelling must not pass for an unlisted one: a single earlier record with that
 * spelling would then decide whether all the later ones count.
 */
async function categories(
  { dialect, table }: Binding,
  session: Session,
  column: CategoricalColumn,
  { text }: Field,
): Promise<ScalarColumn> {
  const rows = await session.query(`SELECT DISTINCT ${text} FROM ${table} LIMIT ${MAX_SPELLINGS + 1}`);
  if (rows.length > MAX_SPELLINGS) {
    throw new NotInSql(`column "${column.name}" has over ${MAX_SPELLINGS} different values`);
  }
  const spellings = rows.map(([cell]) => cellText(cell));
  const decode = (codes: readonly (readonly [string, number])[], otherwise: number): Sql =>
    codes.length > 0 ? dialect.decode(text, new Map(codes), otherwise) : dialect.number(otherwise);
  const indexOf = categoryReader(column);
  // SQL would not find such a spelling again, and so would make a gap of what the readers give a category.
  if (spellings.some((cell) => cell.includes('\ufffd') && indexOf(cell) >= 0))
    throw new NotInSql(`column "${column.name}" is not valid UTF-8`);
  const codes = spellings
    .map((cell) => [cell, indexOf(cell)] as const)
    .filter(([, code]) => code >= 0 || !session.frozen);
  return {
    column,
    raw: decode(codes, session.frozen ? NaN : UNSEEN),
    blank: decode(
      spellings.filter(isMissingCategory(column)).map((cell) => [cell, 1]),
      0,
    ),
    mayBeUnseen: !session.frozen,
  };
}

/** 1 if the condition holds; 0 if it does not, or is NULL. */
export function flag(dialect: Dialect, condition: Sql): Sql {
  return dialect.choose(condition, dialect.number(1), dialect.number(0));
}

/** False for NULL, NaN and the infinities in both databases, although they sort NaN differently. */
export function isFinite(dialect: Dialect, value: Sql): Sql {
  return `abs(${value}) <= ${dialect.number(Number.MAX_VALUE)}`;
}

export function isWeight(dialect: Dialect, value: Sql): Sql {
  return `(${value} >= 0 AND ${value} <= ${dialect.number(MAX_RECORDS)} AND ${value} = floor(${value}))`;
}

export function isOutside(dialect: Dialect, value: Sql, low: number, high: number): Sql {
  return `(${value} < ${dialect.number(low)} OR ${value} > ${dialect.number(high)})`;
}

export function clamped(dialect: Dialect, value: Sql, low: number, high: number): Sql {
  return `least(greatest(${value}, ${dialect.number(low)}), ${dialect.number(high)})`;
}

export function rounded(dialect: Dialect, column: NumericColumn, raw: Sql): Sql {
  if (!column.integer) return raw;
  const nearest = `floor(${raw} + ${dialect.number(roundingOffset(column))})`;
  // From 2^52 every double is whole, and adding a half could round up.
  const wide = limitsOf(column).some((limit) => Math.abs(limit) >= 2 ** 52);
  return wide ? dialect.choose(`abs(${raw}) < ${dialect.number(2 ** 52)}`, nearest, raw) : nearest;
}

// What folding and capping need that differs between databases.
import type { Sql } from '../dialect.ts';

/** A subquery, and the names of its outputs. */
export interface SqlTable {
  readonly table: Sql;
  readonly names: readonly string[];
}

/** A statement over the rows that have an id. */
export interface PersonRows {
  readonly id: Sql;
  /** If `grouped`, it has a row for each id. */
  asTable(outputs: readonly Sql[], grouped: boolean): SqlTable;
}

export interface PeopleSql {
  /** Lists the session's settings under which a person could be split in two, or dropped because of others. */
  readonly unsafeSettings?: Sql;
  /** Whether a text, in lower case and without the spaces around it, is one of these ASCII words. */
  isOneOf(text: Sql, words: readonly string[]): Sql;
  /** A text's bytes in hexadecimal, which keeps ids apart even if they are not valid UTF-8. */
  hex(text: Sql): Sql;
  /**
   * The sum of a group's values that meet a condition. They are added in rising order: otherwise the rounding would
   * depend on how the table is cut into blocks, and so on other people's rows.
   */
  sum(value: Sql, condition: Sql): Sql;
  /** Their commonest, and the least of those that tie. */
  mode(value: Sql, condition: Sql): Sql;
  /** Up to m of each person's rows, with these cells: those that `cappedRows` keeps of a file. */
  capped(rows: PersonRows, cells: readonly Sql[], m: number): SqlTable;
  /** A statement as a subquery whose outputs have these names. */
  subquery(select: Sql, names: readonly string[]): Sql;
}

/** The twin of `isKept`, for a `place` that counts from 1. */
function isKept(place: Sql, n: Sql, m: number, start: Sql): Sql {
  return `((${place} - 1) * ${m} + ${start}) % ${n} < ${m}`;
}

/** Unlike `convert_to`, this raises no error for any stored text. */
const postgresBytes = (text: Sql): Sql => `decode(replace(${text}, chr(92), chr(92) || chr(92)), 'escape')`;

/** Each character as `\xHH`, with this many backslashes. */
function inHex(word: string, backslashes: number): string {
  return word.replace(
    /./g,
    (character) => `${'\\'.repeat(backslashes)}x${character.charCodeAt(0).toString(16)}`,
  );
}

export const postgresPeople: PeopleSql = {
  isOneOf: (text, words) =>
    `lower(btrim(${text}, ' ')) IN (${words.map((word) => `E'${inHex(word, 1)}'`).join(', ')})`,
  hex: (text) => `encode(${postgresBytes(text)}, 'hex')`,
  sum: (value, condition) => `sum(${value} ORDER BY ${value}) FILTER (WHERE ${condition})`,
  mode: (value, condition) => `mode() WITHIN GROUP (ORDER BY ${value}) FILTER (WHERE ${condition})`,
  capped(rows, cells, m) {
    const { table, names } = rows.asTable(
      [
        `row_number() OVER (PARTITION BY ${rows.id} ORDER BY ${cells.join(', ')})`,
        `count(*) OVER (PARTITION BY ${rows.id})`,
        `('x' || left(encode(sha256(${postgresBytes(rows.id)}), 'hex'), 8))::bit(32)::int8`,
        ...cells,
      ],
      false,
    );
    const [place, n, start, ...kept] = names;
    return {
      table: `(SELECT ${kept.join(', ')} FROM ${table} WHERE ${isKept(place, n, m, start)}) kept`,
      names: kept,
    };
  },
  subquery: (select, names) => `(${select}) people (${names.join(', ')})`,
};

const rising = (value: Sql, condition: Sql): Sql => `arraySort(groupArrayIf(${value}, ${condition}))`;

export const clickHousePeople: PeopleSql = {
  // They are asked for and not set, since a read-only user may set none.
  unsafeSettings:
    "SELECT name FROM system.settings WHERE (name = 'group_by_overflow_mode' AND value != 'throw') " +
    "OR (name IN ('distributed_group_by_no_merge', 'optimize_skip_unused_shards') AND value != '0')",
  isOneOf: (text, words) =>
    `match(lower(${text}), '^ *(${words.map((word) => inHex(word, 2)).join('|')}) *$')`,
  hex: (text) => `hex(${text})`,
  sum: (value, condition) => `arraySum(${rising(value, condition)})`,
  mode(value, condition) {
    // How often each value has come so far. The first to reach the most is the least of the commonest.
    const soFar = `arrayEnumerateUniq(${rising(value, condition)})`;
    return `arrayElement(${rising(value, condition)}, indexOf(${soFar}, arrayReduce('max', ${soFar})))`;
  },
  capped(rows, cells, m) {
    const { table, names } = rows.asTable(
      [
        `reinterpretAsUInt32(reverse(substring(SHA256(${rows.id}), 1, 4)))`,
        'count(*)',
        `arraySort(groupArray(tuple(${cells.join(', ')})))`,
      ],
      true,
    );
    const [start, n, sorted] = names;
    const kept = cells.map((_, c) => `${sorted}_${c}`);
    const list = kept.map((name, c) => `tupleElement(kept, ${c + 1}) AS ${name}`);
    const placed = `${table} ARRAY JOIN ${sorted} AS kept, arrayEnumerate(${sorted}) AS place`;
    return {
      table: `(SELECT ${list.join(', ')} FROM ${placed} WHERE ${isKept('place', n, m, start)})`,
      names: kept,
    };
  },
  // The dialect's own statements give their outputs those names.
  subquery: (select) => `(${select})`,
};

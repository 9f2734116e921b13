// Builds one SELECT out of named values, and keeps it within what the database accepts.
import type { Dialect, Sql } from './dialect.ts';

/** Why the rows have to be streamed for a query. Caught within this package. */
export class NotInSql extends Error {}

export async function orReason<T>(attempt: () => T | Promise<T>): Promise<T | NotInSql> {
  try {
    return await attempt();
  } catch (error) {
    if (error instanceof NotInSql) return error;
    throw error;
  }
}

export const TOO_WIDE = 'it is too wide for one SQL statement';

export interface Target {
  readonly dialect: Dialect;
  readonly table: Sql;
  /** Starts every name that a statement makes up, and none of the table's. */
  readonly prefix: string;
}

interface Named {
  readonly value: Sql;
  /** 0 for a value over the table's own columns, else one more than the latest step that it uses. */
  readonly step: number;
  /** Its terms, with every name that it uses written out. */
  readonly terms: number;
}

export class Statement {
  readonly dialect: Dialect;
  readonly #target: Target;
  readonly #named = new Map<string, Named>();
  readonly #names = new Map<Sql, string>();
  readonly #held = new Set<string>();
  readonly #conditions: Sql[] = [];
  #bytes = 0;

  constructor(target: Target) {
    this.#target = target;
    this.dialect = target.dialect;
  }

  /** Names a value over the table's own columns. */
  read(value: Sql): Sql {
    return this.#add(value, () => ({ value, step: 0, terms: tokensOf(value).length }));
  }

  /** Names a value over earlier names, so that it is written and worked out once. */
  let(value: Sql): Sql {
    if (this.#named.has(value)) return value;
    return this.#add(value, () => {
      const used = tokensOf(value).map((token) => this.#named.get(token)?.step ?? 0);
      return { value, step: 1 + used.reduce((a, b) => Math.max(a, b), 0), terms: this.#terms(value) };
    });
  }

  /** As `let`, for a large value that is used many times. It must not use another such value. */
  hold(value: Sql): Sql {
    const name = this.let(value);
    this.#held.add(name);
    return name;
  }

  /** Keeps only the rows that meet a condition over names from `read`. */
  require(condition: Sql): void {
    this.#conditions.push(condition);
  }

  select(outputs: readonly Sql[], grouped = false): Sql {
    const { table, prefix, dialect } = this.#target;
    const where = this.#conditions.join(' AND ') || undefined;
    const steps: [string, Sql][][] = [];
    for (const [name, { step, value }] of this.#named) (steps[step] ??= []).push([name, value]);
    const [first, ...later] = steps;
    const sql = dialect.select({
      table,
      prefix,
      first,
      where,
      steps: later,
      held: this.#held,
      outputs,
      grouped,
    });
    const terms = [
      ...Array.from(this.#named.values(), ({ value }) => value),
      ...outputs,
      where ?? '',
      grouped ? outputs[0] : '',
    ].reduce((total, value) => total + this.#terms(value), 0);
    const { limits } = dialect;
    if (outputs.length > limits.names || terms > limits.terms || sql.length > limits.bytes) {
      throw new NotInSql(TOO_WIDE);
    }
    return sql;
  }

  /** Refuses early what could not fit, before its text is built. */
  expect(terms: number): void {
    if (terms > this.dialect.limits.bytes) throw new NotInSql(TOO_WIDE);
  }

  #add(value: Sql, describe: () => Named): string {
    let name = this.#names.get(value);
    if (name !== undefined) return name;
    this.expect((this.#bytes += value.length));
    if (this.#named.size >= this.dialect.limits.names) throw new NotInSql(TOO_WIDE);
    name = `${this.#target.prefix}${this.#named.size}`;
    this.#named.set(name, describe());
    this.#names.set(value, name);
    return name;
  }

  #terms(value: Sql): number {
    // A parser makes about two nodes of each call or operator.
    const termsOf = (token: string): number =>
      this.#held.has(token) ? 1 : (this.#named.get(token)?.terms ?? 2);
    return tokensOf(value).reduce((terms, token) => terms + termsOf(token), 0);
  }
}

/** A list of constants is one token. */
function tokensOf(value: Sql): string[] {
  return value.match(/\[[^\]()]*\]|\d[\d.]*(?:e[+-]\d+)?|\w+|[-+*/%<>=]+/g) ?? [];
}

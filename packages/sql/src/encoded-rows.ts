// The rows that take part in a round, in SQL: the twin of the conditions and of the rule about gaps.
import type { GapRule } from '@blindmeans/privacy/mechanism';
import type { RowCondition } from '@blindmeans/privacy/wire';
import { hasStandIn, limitsOf, placeholderOf, standInOf } from '@blindmeans/table/encode/admit';
import { type Sql, allOf, anyOf } from './dialect.ts';
import {
  type Binding,
  type ScalarColumn,
  type ScalarColumns,
  UNSEEN,
  clamped,
  flag,
  isFinite,
  isOutside,
  isWeight,
  rounded,
  scalarAt,
} from './scalar-columns.ts';
import { Statement } from './statement.ts';

/** Which rows a statement is about, and what its queries call their columns. */
export interface RowChoice {
  /** The run's columns, as indices into the schema's. */
  readonly indices: readonly number[];
  readonly where: readonly RowCondition[];
  readonly rule: GapRule;
}

/** A statement over the rows that take part in a round. It reads only the columns that it is asked about. */
export class EncodedRows extends Statement {
  readonly #scalars: ScalarColumns;
  readonly #indices: readonly number[];
  /** The run's columns in which no row that takes part has a gap. */
  readonly #complete: ReadonlySet<number>;
  readonly #weight?: Sql;
  /** For each column that can have one, the test for an unseen spelling. */
  readonly #unseen = new Set<Sql>();

  constructor(binding: Binding, scalars: ScalarColumns, { indices, where, rule }: RowChoice) {
    super(binding);
    this.#scalars = scalars;
    this.#indices = indices;
    this.#complete = new Set(rule.need === 'all' ? rule.columns : []);
    // A select list may not be empty, and a plain count reads no column.
    this.read(this.dialect.number(0));
    this.require(this.passes(rule));
    for (const condition of where) this.require(this.#meets(condition));
    this.#weight = binding.weight && this.read(binding.weight.number);
    if (this.#weight) this.require(isWeight(this.dialect, this.#weight));
  }

  /** The encoded cell of one of the run's columns. */
  value(index: number): Sql {
    const scalar = this.#scalar(index);
    const value = this.#encoded(scalar);
    if (this.#complete.has(index) && !hasStandIn(scalar.column)) return value;
    return this.let(this.#orStandIn(scalar, value));
  }

  /** `present`, or for a gap in that column `gap`, or `text` if it held something unreadable. */
  unlessGap(index: number, present: Sql, gap: number, text = gap): Sql {
    const { dialect } = this;
    const scalar = this.#scalar(index);
    if (this.#complete.has(index) || hasStandIn(scalar.column)) return present;
    const absent =
      text === gap
        ? dialect.number(gap)
        : dialect.choose(`${this.read(scalar.blank)} = 1`, dialect.number(gap), dialect.number(text));
    return dialect.choose(this.#hasValue(scalar), present, absent);
  }

  /** The condition that a row passes a rule about gaps. */
  passes({ columns, need }: GapRule): Sql {
    const present = columns.map((index) => this.#hasValue(this.#scalar(index)));
    return need === 'all' ? allOf(present) : anyOf(present);
  }

  /** The condition that the schema clipped the cell of one of the run's columns. */
  wasClipped(index: number): Sql {
    const { dialect } = this;
    const scalar = this.#scalar(index);
    if ('values' in scalar.column) return anyOf([]);
    const cell = this.#cell(scalar);
    const [low, high] = limitsOf(scalar.column);
    return `(${isFinite(dialect, cell)} AND ${isOutside(dialect, rounded(dialect, scalar.column, cell), low, high)})`;
  }

  /** Ends the outputs with the number of rows that have an unseen spelling. Unless it is 0, they are void. */
  override select(outputs: readonly Sql[], grouped = false): Sql {
    return super.select([...outputs, `sum(${flag(this.dialect, anyOf([...this.#unseen]))})`], grouped);
  }

  #scalar(index: number): ScalarColumn {
    return scalarAt(this.#scalars, this.#indices[index]);
  }

  #cell({ raw, mayBeUnseen }: ScalarColumn): Sql {
    const name = this.read(raw);
    if (mayBeUnseen) this.#unseen.add(`${name} = ${this.dialect.number(UNSEEN)}`);
    return name;
  }

  #hasValue(scalar: ScalarColumn): Sql {
    return hasStandIn(scalar.column) ? allOf([]) : isFinite(this.dialect, this.#cell(scalar));
  }

  #encoded(scalar: ScalarColumn): Sql {
    const { dialect } = this;
    const { column } = scalar;
    const cell = this.#cell(scalar);
    return 'values' in column ? cell : clamped(dialect, rounded(dialect, column, cell), ...limitsOf(column));
  }

  #orStandIn(scalar: ScalarColumn, value: Sql): Sql {
    const { dialect } = this;
    const { column } = scalar;
    const standIn = hasStandIn(column) ? standInOf(column) : placeholderOf(column);
    return dialect.choose(isFinite(dialect, this.#cell(scalar)), value, dialect.number(standIn));
  }

  #meets(condition: RowCondition): Sql {
    const { dialect } = this;
    const scalar = scalarAt(this.#scalars, condition.column);
    const value = this.#orStandIn(scalar, this.#encoded(scalar));
    // A row with an unseen spelling has to get through, to void the answer.
    const test =
      'codes' in condition
        ? `${value} IN (${[...condition.codes, UNSEEN].map((code) => dialect.number(code)).join(', ')})`
        : `NOT ${isOutside(dialect, value, condition.low, condition.high)}`;
    return `${this.#hasValue(scalar)} AND ${test}`;
  }

  /** The sum of a value over the records, or their number. */
  total(value?: Sql): Sql {
    if (!this.#weight) return value === undefined ? 'count(*)' : `sum(${value})`;
    return `sum(${value === undefined ? this.#weight : `${this.#weight} * ${value}`})`;
  }
}

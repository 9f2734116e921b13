export const FOLDS = ['mean', 'mode', 'count', 'sum', 'min', 'max'] as const;

export type Fold = (typeof FOLDS)[number];

/** How one person's rows make one cell, in a schema that has a `person`. The other fields are then about that cell. */
interface Folded {
  readonly fold?: Fold;
  /** The input's column, if it has another name. */
  readonly from?: string;
}

/** A number per row. Values outside `min` and `max` are clipped; with neither, a run pays for private bounds. */
export interface NumericColumn extends Folded {
  readonly name: string;
  readonly min?: number;
  readonly max?: number;
  readonly integer?: boolean;
  /** Cells are dates, held as days since 1970-01-01 UTC. With `integer`, whole days. */
  readonly date?: boolean;
  /** How many equal bins a mechanism that needs bins should use. */
  readonly bins?: number;
  /** Where its bins start, rising. An edge given twice is a bin of its own, and one at `max` only ends the last. */
  readonly edges?: readonly number[];
  /** Where the records lie within those bins. A run that fits the bins leaves this beside them. */
  readonly spread?: Spread;
  /** Synthetic values have this many digits after the point. */
  readonly decimals?: number;
  /** Stands in for a missing or unreadable cell, which is otherwise a gap. With null, a gap is a value of its own. */
  readonly missing?: number | null;
  /** Codes, such as 999, that are read as missing. */
  readonly na?: readonly number[];
  readonly transform?: Transform;
}

/** A noisy histogram, finer than the bins. Piece i starts at cuts[i - 1], and holds shares[i] of the records, evenly. */
export interface Spread {
  readonly cuts: readonly number[];
  readonly shares: readonly number[];
  /** Nearly all values are multiples of this. */
  readonly step?: number;
}

/** One of `values` per row, held as its index. */
export interface CategoricalColumn extends Folded {
  readonly name: string;
  readonly values: readonly string[];
  /** One of `values`. Stands in for a missing or unlisted cell, which is otherwise a gap; or null, as above. */
  readonly missing?: string | null;
  /** One of `values`. Takes every cell that is neither listed nor missing. */
  readonly other?: string;
  /** Codes, such as "refused", that are read as missing. */
  readonly na?: readonly string[];
  readonly transform?: Transform;
}

/** How a run prepared a column for clustering. Only a result's columns have one, and its figures are noisy. */
export interface Transform {
  /** Values were compared as sign(x) ln(1 + |x|). */
  readonly log?: boolean;
  /** Multiplies differences in this column. */
  readonly importance?: number;
  /** A gap was filled with the mean, or with the shares. */
  readonly fill?: boolean;
  /** Of the clipped values, after any log. */
  readonly mean?: number;
  readonly deviation?: number;
  /** Of each category, among the rows that have one. */
  readonly shares?: readonly number[];
  /** Only one value showed through the noise, and a few rows may well have another. */
  readonly unmeasured?: boolean;
}

/** A list of `symbols` per row (a sequence or a basket), held as their indices. */
export interface ListColumn extends Folded {
  readonly name: string;
  readonly symbols: readonly string[];
}

export type Column = NumericColumn | CategoricalColumn | ListColumn;

export type BoundedNumericColumn = NumericColumn & { readonly min: number; readonly max: number };

/** A column whose domain is known, by declaration or from private bounds. */
export type BoundedColumn = BoundedNumericColumn | CategoricalColumn | ListColumn;

export function isCategorical(column: Column): column is CategoricalColumn {
  return 'values' in column;
}

export function isList(column: Column): column is ListColumn {
  return 'symbols' in column;
}

export function isNumeric(column: Column): column is NumericColumn {
  return !isCategorical(column) && !isList(column);
}

/** Whether it holds numbers and says where its bins are. */
export function declaresBins(column: Column): boolean {
  return isNumeric(column) && (column.bins ?? column.edges) !== undefined;
}

/** Whether the column's gaps are a value of their own. */
export function keepsGaps(column: Column): boolean {
  return !isList(column) && column.missing === null;
}

/** The column as a mechanism that has no place for gaps sees it: a row with one is skipped. */
export function skippingGaps<C extends Column>(column: C): C {
  if (!keepsGaps(column)) return column;
  // Only an optional field is dropped.
  return Object.fromEntries(Object.entries(column).filter(([field]) => field !== 'missing')) as C;
}

export function isBounded(column: Column): column is BoundedColumn {
  return !isNumeric(column) || (column.min !== undefined && column.max !== undefined);
}

export function transformOf(column: Column): Transform {
  return isList(column) ? {} : (column.transform ?? {});
}

// Which of an input's columns are read, and where each stands in its header.
import { InputError } from '@blindmeans/errors/index';
import { shown } from '../cells/cell.ts';
import { folded } from '../cells/names.ts';
import type { Column } from '../column.ts';
import { MAX_COLUMNS } from '../schema.ts';

export interface ColumnChoice {
  /**
   * A schema's columns; or only names, which are read as numbers with no bounds; or nothing, which takes every
   * named column of the header in that way.
   */
  readonly columns?: readonly Column[] | readonly string[];
  /** A column of whole numbers: how many distinct records each row stands for. */
  readonly weight?: string;
  /** Keeps a row that has gaps, for each run to decide about. Otherwise it is skipped. */
  readonly keepGaps?: boolean;
  /** With no schema, lets a column be all text or empty, and keeps the text of the columns listed here. */
  readonly keepText?: readonly string[] | 'all';
}

export interface Selection extends Pick<ColumnChoice, 'keepGaps' | 'keepText'> {
  readonly columns: readonly Column[];
  readonly weight?: string;
  /** The header's index of each column, and then of the weight. */
  readonly indices: readonly number[];
  /** True with no schema, when nothing but hope says that the columns hold numbers. */
  readonly presumedNumeric: boolean;
  /** The rows are yet to be folded, and bounds apply only afterwards. */
  readonly unclipped?: boolean;
}

const MAX_LISTED = 20;

/** The names that a header must have. */
export function wantedNames({ columns = [], weight }: ColumnChoice): string[] {
  const names = columns.map((column) => (typeof column === 'string' ? column : column.name));
  return weight === undefined ? names : [...names, weight];
}

/** Data frames write their row numbers under no name, or under one of these. */
export function isUnnamed(name: string): boolean {
  return /^(?:|Unnamed: \d+|\.\.\.\d+|__index_level_\d+__)$/.test(name.trim());
}

export function hasNames(header: readonly string[], names: readonly string[]): boolean {
  const present = new Set(header.map(folded));
  return names.every((name) => present.has(folded(name)));
}

export function selectFromHeader(origin: string, header: readonly string[], choice: ColumnChoice): Selection {
  const { weight, keepGaps, keepText } = choice;
  const find = columnFinder(origin, header);
  const weightIndex = weight === undefined ? [] : [find(weight)];
  const chosen = choice.columns ?? header.filter((name, c) => !isUnnamed(name) && !weightIndex.includes(c));
  if (chosen.length === 0) throw new InputError(`${origin} has no columns to read.`);
  if (chosen.length > MAX_COLUMNS) {
    throw new InputError(`${origin} has ${chosen.length} columns, and the limit is ${MAX_COLUMNS}.`);
  }
  const columns = chosen.map((column): Column => (typeof column === 'string' ? { name: column } : column));
  const indices = [...columns.map((column) => find(column.name)), ...weightIndex];
  const seen = new Set<number>();
  for (const index of indices) {
    if (seen.has(index)) {
      const role = weightIndex.includes(index) ? 'as the weight and as data' : 'twice';
      throw new InputError(`${origin}: column ${shown(header[index])} cannot be used ${role}.`);
    }
    seen.add(index);
  }
  const presumedNumeric = typeof chosen[0] === 'string' && !keepText;
  return { columns, weight, indices, presumedNumeric, keepGaps, keepText };
}

export function columnFinder(origin: string, header: readonly string[]): (name: string) => number {
  const byFold = new Map<string, number[]>();
  header.forEach((name, index) => {
    const key = folded(name);
    if (!byFold.get(key)?.push(index)) byFold.set(key, [index]);
  });
  return (name) => {
    const alike = byFold.get(folded(name)) ?? [];
    const exact = alike.filter((index) => header[index] === name);
    const found = exact.length > 0 ? exact : alike;
    if (found.length === 1) return found[0];
    if (found.length > 1) {
      throw new InputError(
        `${origin}: columns ${found[0] + 1} and ${found[1] + 1} are both named ${shown(name)}. Rename one of them.`,
      );
    }
    const listed = header.slice(0, MAX_LISTED).map(shown).join(', ');
    const more = header.length > MAX_LISTED ? ` and ${header.length - MAX_LISTED} more` : '';
    throw new InputError(`${origin} has no column ${shown(name)}. Its columns are ${listed}${more}.`);
  };
}

/** Names for columns that came without any. */
export function numberedNames(width: number): string[] {
  return Array.from({ length: width }, (_, c) => `column${c + 1}`);
}

// Rules that synthetic rows must meet. They are public knowledge, so they cost no privacy.
import { type Condition, conditionsOf } from '@blindmeans/engine/conditions';
import { columnIndex } from '@blindmeans/engine/prepare';
import type { Where } from '@blindmeans/engine/uses';
import { InputError, messageOf } from '@blindmeans/errors/index';
import { sum } from '@blindmeans/numerics/vectors';
import { type Column, isNumeric, keepsGaps } from '@blindmeans/table/column';
import { z } from 'zod';
import { meetsCondition } from '../marginals/answer.ts';

const figure = z.number().min(-1e100).max(1e100);
const value = z.union([z.string(), z.number()]);

const constraintSchema = z.strictObject({
  /** The factor of each column, by name. */
  sum: z.record(z.string(), figure).optional(),
  atLeast: figure.optional(),
  atMost: figure.optional(),
  /** The part of the rows that is to meet it; all of them by default. */
  share: z.number().min(0).max(1).optional(),
  /** Conditions that no row meets all of. */
  never: z.record(z.string(), z.union([value, z.array(value)])).optional(),
});

export const constraintsSchema = z.array(constraintSchema).max(100);

export type Constraint = z.infer<typeof constraintSchema>;

export interface Inequality {
  readonly terms: readonly { readonly column: number; readonly factor: number }[];
  readonly atLeast: number;
  readonly share: number;
}

export interface Exclusion {
  readonly never: readonly Condition[];
}

export type Rule = Inequality | Exclusion;

export function isInequality(rule: Rule): rule is Inequality {
  return 'terms' in rule;
}

/** Whether every row must meet it. */
export function isStrict(rule: Rule): boolean {
  return !isInequality(rule) || rule.share === 1;
}

export function columnsOf(rule: Rule): number[] {
  return (isInequality(rule) ? rule.terms : rule.never).map(({ column }) => column);
}

/** Whether a fit can be pulled toward it. Pulling on a column that has gaps would change how many there are. */
export function isFittable(rule: Rule, columns: readonly Column[]): rule is Inequality {
  return (
    isInequality(rule) && !(rule.share === 1 && rule.terms.some(({ column }) => keepsGaps(columns[column])))
  );
}

/** A gap is NaN, which fails every comparison, so it breaks no rule. */
export function breaks(rule: Rule, row: ArrayLike<number>): boolean {
  if (!isInequality(rule))
    return rule.never.every((condition) => meetsCondition(condition, row[condition.column]));
  let [total, size] = [0, 0];
  for (const { column, factor } of rule.terms) {
    total += factor * row[column];
    size += Math.abs(factor * row[column]);
  }
  // In doubles, 0.3 - 0.1 - 0.2 is just below 0.
  return total < rule.atLeast - 2 * Number.EPSILON * size;
}

/** The rules of each constraint: two for a sum that is bounded on both sides, and otherwise one. */
export function rulesOf(constraints: readonly Constraint[], columns: readonly Column[]): Rule[][] {
  return constraints.map((constraint, i) => {
    try {
      const { never, ...rest } = constraint;
      if (never === undefined) return inequalitiesOf(constraint, columns);
      if (Object.keys(rest).length > 0) throw new InputError('"never" takes no other field beside it.');
      return [exclusionOf(never, columns)];
    } catch (cause) {
      throw new InputError(`Constraint ${i + 1}: ${messageOf(cause)}`, { cause });
    }
  });
}

function exclusionOf(never: Where, columns: readonly Column[]): Exclusion {
  if (Object.keys(never).length === 0) throw new InputError('"never" names no columns.');
  return { never: conditionsOf(columns, never) };
}

function inequalitiesOf(
  { sum: factors, atLeast, atMost, share = 1 }: Constraint,
  columns: readonly Column[],
): Inequality[] {
  if (factors === undefined || (atLeast ?? atMost) === undefined)
    throw new InputError('It needs "sum" with "atLeast" or "atMost", or else "never".');
  if (atLeast !== undefined && atMost !== undefined) {
    if (atLeast > atMost) throw new InputError('Its "atLeast" is above its "atMost".');
    if (share < 1) throw new InputError('With "share", give only one of "atLeast" and "atMost".');
  }
  const terms = Object.entries(factors)
    .map(([name, factor]) => ({ column: columnIndex(columns, name), factor }))
    .filter(({ factor }) => factor !== 0);
  if (terms.length === 0) throw new InputError('Its sum has no terms.');
  const negated = terms.map(({ column, factor }) => ({ column, factor: -factor }));
  const rules = [
    ...(atLeast === undefined ? [] : [{ terms, atLeast, share }]),
    ...(atMost === undefined ? [] : [{ terms: negated, atLeast: -atMost, share }]),
  ];
  if (rules.some((rule) => greatestSum(rule, columns) < rule.atLeast))
    throw new InputError("No row within the columns' bounds can meet it.");
  return rules;
}

function greatestSum({ terms }: Inequality, columns: readonly Column[]): number {
  return sum(
    terms.map(({ column, factor }) => {
      const own = columns[column];
      if (!isNumeric(own))
        throw new InputError(`Column "${own.name}" is not numeric. For categories, use "never".`);
      return factor * (factor > 0 ? (own.max ?? Infinity) : (own.min ?? -Infinity));
    }),
  );
}

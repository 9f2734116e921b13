// Which gaps keep a row out of a round.
import { InputError } from '@blindmeans/errors/index';
import { validate } from '@blindmeans/errors/validate';
import { z } from 'zod';

export const gapRuleSchema = z.strictObject({
  columns: z.array(z.int().min(0)).readonly(),
  /** A row takes part if it has a value in all of those columns, or in any of them. */
  need: z.enum(['all', 'any']),
});

export type GapRule = z.infer<typeof gapRuleSchema>;

export const EVERY_ROW: GapRule = { columns: [], need: 'all' };

/** A copy of the rule, so that what is applied is what was checked. */
export function checkGapRule(unchecked: GapRule, columns: readonly unknown[]): GapRule {
  const rule = validate(gapRuleSchema, unchecked, 'The rule about gaps');
  if (new Set(rule.columns.filter((index) => index in columns)).size === rule.columns.length) return rule;
  throw new InputError("A rule about gaps must name each of the run's columns at most once.");
}

/** The rule of a round that gives none: a gap in any of the run's columns skips the row. */
export function completeRows(columns: readonly unknown[]): GapRule {
  return { columns: [...columns.keys()], need: 'all' };
}

// Which gaps keep a row out of a round.
import { z } from 'zod';

export const gapRuleSchema = z.strictObject({
  columns: z.array(z.int().min(0)).readonly(),
  /** A row takes part if it has a value in all of those columns, or in any of them. */
  need: z.enum(['all', 'any']),
});

export type GapRule = z.infer<typeof gapRuleSchema>;

export const EVERY_ROW: GapRule = { columns: [], need: 'all' };

/** The rule of a round that gives none: a gap in any of the run's columns skips the row. */
export function completeRows(columns: readonly unknown[]): GapRule {
  return { columns: [...columns.keys()], need: 'all' };
}

// What a result says about columns group by group. Margins are half a 95% interval, or null where nothing can be said.
import { z } from 'zod';

const margin = z.number().min(0).nullable();

/** One figure for each group and, if there are several, for all of them together. */
const figures = z.object({
  estimates: z.array(z.number()),
  margins: z.array(margin),
  overall: z.object({ estimate: z.number(), margin }).optional(),
});

/** The rows that have a value in the column, and those that have a gap. The other figures are of the first kind. */
const presence = { counts: figures.optional(), gaps: figures.optional() };

/** Its own estimates are means. */
const numberProfile = figures.extend({
  /** The column holds 0 and 1, so a mean is a rate. */
  flag: z.literal(true).optional(),
  /** The figures are in days, counted from 1970-01-01. */
  date: z.literal(true).optional(),
  ...presence,
  deviations: figures.optional(),
  quartiles: z.array(figures).length(3).optional(),
});

/** Its own estimates are the shares of `values`. */
const categoryProfile = z.object({
  values: z.array(z.string()),
  estimates: z.array(z.array(z.number())),
  margins: z.array(z.array(margin)),
  overall: z.object({ estimate: z.array(z.number()), margin: z.array(margin) }).optional(),
  ...presence,
});

export const profileModel = z.record(z.string(), z.union([categoryProfile, numberProfile]));

export type Figures = z.infer<typeof figures>;
export type NumberProfile = z.infer<typeof numberProfile>;
export type CategoryProfile = z.infer<typeof categoryProfile>;
export type ColumnProfile = NumberProfile | CategoryProfile;
export type Profile = z.infer<typeof profileModel>;

/** Whether every list has an entry for each of this many groups, and for each category. */
export function fitsGroups(profile: Profile, groups: number): boolean {
  return Object.values(profile).every((column) => {
    const spread = 'values' in column ? [] : [column.deviations, ...(column.quartiles ?? [])];
    const lists = [column, column.counts, column.gaps, ...spread].flatMap((some) =>
      some ? [some.estimates, some.margins] : [],
    );
    if (!lists.every((list) => list.length === groups)) return false;
    if (!('values' in column)) return true;
    const { values, estimates, margins, overall } = column;
    return [...estimates, ...margins, ...(overall ? [overall.estimate, overall.margin] : [])].every(
      (shares) => shares.length === values.length,
    );
  });
}

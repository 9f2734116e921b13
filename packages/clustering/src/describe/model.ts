// What a describe result holds.
import { z } from 'zod';
import { fitsGroups, profileModel } from '../profile/model.ts';

export const describeModel = z
  .object({
    /** What the rows were grouped by, if anything: a column, or the clusters of this mechanism's result. */
    by: z.union([z.object({ column: z.string() }), z.object({ mechanism: z.string() })]).optional(),
    groups: z.array(z.string()).min(1),
    sizes: z.array(z.number()),
    sizeMargins: z.array(z.number().min(0)),
    profile: profileModel,
  })
  .refine(
    ({ groups: { length }, sizes, sizeMargins, profile }) =>
      sizes.length === length && sizeMargins.length === length && fitsGroups(profile, length),
    'its lists do not match its groups',
  );

export type DescribeModel = z.infer<typeof describeModel>;

// The parts of a model with centres that the page draws.
import { centersModel } from '@blindmeans/clustering/points/centers-model';
import { fitsGroups, profileModel } from '@blindmeans/clustering/profile/model';
import type { StoredResult } from '@blindmeans/engine/result';
import { z } from 'zod';

const measuredCenters = centersModel.extend({
  margins: z.array(z.array(z.number()).nullable()).optional(),
  sizeMargins: z.array(z.number()).optional(),
});

const drawnModel = measuredCenters.extend({
  tooSmall: z.array(z.boolean()).optional(),
  curve: z.array(z.object({ k: z.number(), cost: z.number() })).optional(),
  // A user's own mechanism may mean something else by these two names.
  profile: profileModel.optional().catch(undefined),
  start: measuredCenters.optional().catch(undefined),
});

export type DrawnModel = z.infer<typeof drawnModel>;

export function centersOf({ model, columns }: StoredResult): DrawnModel | undefined {
  const { data } = drawnModel.safeParse(model);
  if (!data) return undefined;
  const { length } = data.centers;
  const fits = ({ centers }: Pick<DrawnModel, 'centers'>): boolean =>
    centers.length === length && centers.every((center) => center.length === columns.length);
  if (!fits(data)) return undefined;
  const { profile, start } = data;
  return {
    ...data,
    sizes: data.centers.map((_, j) => data.sizes[j] ?? 0),
    profile: profile && fitsGroups(profile, length) ? profile : undefined,
    start: start && fits(start) && start.sizes.length === length ? start : undefined,
  };
}

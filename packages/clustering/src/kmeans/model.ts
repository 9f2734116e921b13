// What a kmeans result holds, and how another k is taken from it at no cost in privacy.
import type { Result } from '@blindmeans/engine/result';
import { InputError } from '@blindmeans/errors/index';
import { z } from 'zod';
import { fitsGroups, profileModel } from '../profile/model.ts';
import { centersModel, centersModelOf, spaceOfResult } from '../points/centers-model.ts';
import type { Space } from '../points/space.ts';
import { type Estimate, grouped, mergedEstimate } from './cluster.ts';
import { TOO_SMALL, trustWarnings, uncertaintyOf } from './uncertainty.ts';

const length = z.number().min(0);

/** One k that was considered: the mean squared distance to a centre, and the cluster that each part joins. */
const curvePoint = z.object({ k: z.int().min(1), cost: length, groups: z.array(z.int().min(0)) });

/** The many small clusters that every k on the curve is merged from. */
const partsModel = centersModel.extend({
  sizeNoise: z.array(z.number().positive()),
  sumNoise: z.array(length),
});

const fields = centersModel.extend({
  uncertainty: z.array(length.nullable()),
  margins: z.array(z.array(length).nullable()),
  sizeMargins: z.array(length),
  tooSmall: z.array(z.boolean()),
  curve: z.array(curvePoint).optional(),
  parts: partsModel.optional(),
  profile: profileModel.optional(),
  /** The figures of the result that the run started from, in the same order and units. */
  start: centersModel.optional(),
});

export type KMeansModel = z.infer<typeof fields>;
export type CurvePoint = z.infer<typeof curvePoint>;

function isConsistent(model: KMeansModel): boolean {
  const { centers, sizes, uncertainty, margins, sizeMargins, tooSmall, curve = [], parts } = model;
  const groupsAllParts = ({ k, groups }: CurvePoint): boolean =>
    groups.length === parts?.centers.length &&
    new Set(groups).size === k &&
    groups.every((group) => group < k);
  return (
    [sizes, uncertainty, margins, sizeMargins, tooSmall].every((list) => list.length === centers.length) &&
    margins.every((margin, j) => margin === null || margin.length === centers[j].length) &&
    (!parts ||
      [parts.sizes, parts.sizeNoise, parts.sumNoise].every((list) => list.length === parts.centers.length)) &&
    curve.every(groupsAllParts)
  );
}

export const kmeansModel = fields
  .refine(isConsistent, 'its lists do not match its centres')
  .refine(
    ({ centers, profile = {} }) => fitsGroups(profile, centers.length),
    'its profile does not match its centres',
  )
  .refine(
    ({ centers, start }) =>
      !start ||
      (start.sizes.length === centers.length &&
        start.centers.length === centers.length &&
        start.centers.every((center, j) => center.length === centers[j].length)),
    'its start does not match its centres',
  );

/** The clusters, largest first. */
export function modelOf(space: Space, clusters: readonly Estimate[]): KMeansModel {
  const sorted = clusters.toSorted((a, b) => b.size - a.size);
  return {
    ...centersModelOf(
      space,
      sorted.map(({ center }) => center),
      sorted.map(({ size }) => Math.max(0, size)),
    ),
    ...uncertaintyOf(space, sorted),
  };
}

export function savedParts(space: Space, parts: readonly Estimate[]): KMeansModel['parts'] {
  return {
    ...centersModelOf(
      space,
      parts.map(({ center }) => center),
      parts.map(({ size }) => size),
    ),
    sizeNoise: parts.map(({ sizeNoise }) => sizeNoise),
    sumNoise: parts.map(({ sumNoise }) => sumNoise),
  };
}

/** The result of a `--k auto` run with another k from its curve. */
export function withK(result: Result<KMeansModel>, k: number): Result<KMeansModel> {
  const { centers, curve, parts } = result.model;
  if (k === centers.length) return result;
  if (!curve || !parts) throw new InputError('Only a result made with --k auto holds other values of k.');
  const point = curve.find((candidate) => candidate.k === k);
  if (!point) throw new InputError(`This result holds k from 1 to ${curve.length}, not ${k}.`);
  const { space, centers: points } = spaceOfResult({ ...result, model: parts });
  const { sizes, sizeNoise, sumNoise } = parts;
  const members = points.map((center, p) => ({
    center,
    size: sizes[p],
    sizeNoise: sizeNoise[p],
    sumNoise: sumNoise[p],
  }));
  const model = { ...modelOf(space, grouped(members, point.groups).map(mergedEstimate)), curve, parts };
  const others = result.warnings.filter((warning) => !warning.includes(TOO_SMALL));
  return { ...result, model, warnings: [...others, ...trustWarnings(model)] };
}

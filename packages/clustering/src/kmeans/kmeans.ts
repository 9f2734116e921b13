import { withCensus } from '@blindmeans/engine/census';
import { defineMechanism } from '@blindmeans/engine/mechanism';
import { UnusableDataError } from '@blindmeans/engine/survey/enough-rows';
import { InputError } from '@blindmeans/errors/index';
import type { Curator } from '@blindmeans/privacy/curator';
import { z } from 'zod';
import { MAX_K, checkCentersFit, kOption, nearestLabeler } from '../points/centers-model.ts';
import { Space, checkSpace } from '../points/space.ts';
import { checkProfileFits } from '../profile/measure.ts';
import { MOST_PARTS_OVER_MAX_K } from './choose-k.ts';
import { describeKMeans } from './describe.ts';
import { fit } from './fit.ts';
import { type KMeansModel, kmeansModel } from './model.ts';
import { columnsNamedIn, preparationOptions, settle, transformed } from './preparation.ts';
import { fitAndProfile, profileOption, profilePlaces } from './profile.ts';

/** The curve takes time, and room in the result, that grow faster than the square of this. */
const LARGEST_MAX_K = 200;

const NOTHING_TO_CLUSTER = 'No column is left to cluster on: those in --profile are only measured.';

const options = z.strictObject({
  k: z
    .union([kOption, z.literal('auto')], { error: `expected a whole number from 1 to ${MAX_K}, or "auto"` })
    .default('auto')
    .describe('the number of clusters, or "auto" to take the elbow of the cost curve'),
  maxK: z.int().min(2).max(LARGEST_MAX_K).default(20).describe('the largest k that "auto" considers'),
  ...preparationOptions,
  profile: profileOption,
});

export const kmeans = defineMechanism<typeof options, KMeansModel>({
  name: 'kmeans',
  family: 'clustering',
  summary: 'k-means that first measures where the data lies; nothing to tune, and the one to start with',
  federated: true,
  options,
  model: kmeansModel,
  namedColumns: columnsNamedIn,
  requiredColumns: ({ profile = [] }) => profile.map((name) => ({ option: '--profile', column: { name } })),
  plan({ k, maxK, profile = [], ...asked }, setting) {
    const profiled = profilePlaces(profile, setting.columns);
    const shaping = setting.columns.filter((_, c) => !profiled.includes(c));
    if (shaping.length === 0) throw new InputError(NOTHING_TO_CLUSTER);
    const preparation = settle(asked, { ...setting, columns: shaping });
    const { scale, fill, log, survey, needs } = preparation;
    checkCentersFit(shaping, scale, k === 'auto' ? MOST_PARTS_OVER_MAX_K * maxK : k);
    const outcomes = profiled.map((c) => setting.columns[c]);
    const names = outcomes.map(({ name }) => name);
    const profiles = profiled.length > 0;
    if (profiles) checkProfileFits(outcomes, k === 'auto' ? maxK : k, checkSpace(shaping, scale), false);
    return {
      accounting: { kind: 'gaussian' },
      // Logs, deviations and profiles can be far finer than 16 bits of the declared range.
      latticeOnly: scale !== 'standard' && log.length === 0 && !profiles,
      // A gap in a profile's column must not keep a row out of the survey.
      survey: profiles ? { ...survey, gaps: true, profiled: names } : survey,
      needs: profiles ? ['--profile', ...needs] : needs,
      settled: { scale, ...(fill && { missing: 'fill' }), ...(profiles && { profile: names }) },
      run(curator, context) {
        const places = context.survey.flatMap(({ leftOut }, c) =>
          leftOut || profiled.includes(c) ? [] : [c],
        );
        if (places.length === 0) throw new UnusableDataError(NOTHING_TO_CLUSTER);
        const columns = places.map((c) => transformed(context.survey[c], preparation, setting.columns[c]));
        context.record({ columns });
        const rule = { columns: places, need: fill ? 'any' : 'all' } as const;
        const rows = needs.length > 0 ? withCensus(curator, rule, context) : curator;
        const space = new Space(columns, scale, places);
        const cluster = (part: Curator): Promise<KMeansModel> => fit(part, context, space, { k, maxK });
        return fitAndProfile(rows, context, { space, rule, fit: cluster }, profiled);
      },
    };
  },
  describe: describeKMeans,
  labeler: nearestLabeler,
});

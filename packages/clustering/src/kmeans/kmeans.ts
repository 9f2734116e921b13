import { withCensus } from '@blindmeans/engine/census';
import { defineMechanism } from '@blindmeans/engine/mechanism';
import { z } from 'zod';
import { MAX_K, checkCentersFit, kOption, nearestLabeler } from '../points/centers-model.ts';
import { Space } from '../points/space.ts';
import { MOST_PARTS_OVER_MAX_K } from './choose-k.ts';
import { describeKMeans } from './describe.ts';
import { fit } from './fit.ts';
import { type KMeansModel, kmeansModel } from './model.ts';
import { columnsNamedIn, preparationOptions, settle, transformed } from './preparation.ts';

/** The curve takes time, and room in the result, that grow faster than the square of this. */
const LARGEST_MAX_K = 200;

const options = z.strictObject({
  k: z
    .union([kOption, z.literal('auto')], { error: `expected a whole number from 1 to ${MAX_K}, or "auto"` })
    .default('auto')
    .describe('the number of clusters, or "auto" to take the elbow of the cost curve'),
  maxK: z.int().min(2).max(LARGEST_MAX_K).default(20).describe('the largest k that "auto" considers'),
  ...preparationOptions,
});

export const kmeans = defineMechanism<typeof options, KMeansModel>({
  name: 'kmeans',
  family: 'clustering',
  summary: 'k-means that first measures where the data lies; nothing to tune, and the one to start with',
  federated: true,
  options,
  model: kmeansModel,
  namedColumns: columnsNamedIn,
  plan({ k, maxK, ...asked }, setting) {
    const preparation = settle(asked, setting);
    const { scale, fill, log, survey, needs } = preparation;
    checkCentersFit(setting.columns, scale, k === 'auto' ? MOST_PARTS_OVER_MAX_K * maxK : k);
    return {
      accounting: { kind: 'gaussian' },
      // Logs and deviations can be far finer than 16 bits of the declared range.
      latticeOnly: scale !== 'standard' && log.length === 0,
      survey,
      needs,
      settled: { scale, ...(fill && { missing: 'fill' }) },
      run(curator, context) {
        const places = context.survey.flatMap(({ leftOut }, c) => (leftOut ? [] : [c]));
        const columns = places.map((c) => transformed(context.survey[c], preparation, setting.columns[c]));
        context.record({ columns });
        const rule = { columns: places, need: fill ? 'any' : 'all' } as const;
        const rows = needs.length > 0 ? withCensus(curator, rule, context) : curator;
        return fit(rows, context, new Space(columns, scale, places), { k, maxK });
      },
    };
  },
  describe: describeKMeans,
  labeler: nearestLabeler,
});

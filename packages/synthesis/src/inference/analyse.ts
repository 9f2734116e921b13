// Runs a ready analysis on every synthetic table of a napsu-mq result, and combines what it finds.
import type { Result } from '@blindmeans/engine/result';
import type { Where } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { validate } from '@blindmeans/errors/validate';
import { seededRandom } from '@blindmeans/numerics/random';
import { mean } from '@blindmeans/numerics/vectors';
import { z } from 'zod';
import { jointWith } from '../graph/network.ts';
import type { Domain } from '../marginals/domain.ts';
import { openPosterior, posteriorModel } from '../napsu-mq/model.ts';
import { type Combined, combine } from './combine.ts';
import { type Estimator, logisticEstimator, meanEstimator, proportionEstimator } from './estimators.ts';
import { multinomial } from './multinomial.ts';

export type Analysis =
  | { readonly mean: string }
  | { readonly proportion: Where }
  /** The log odds of the second of a column's two values. */
  | { readonly logistic: string; readonly on: readonly string[]; readonly intercept?: boolean };

export interface AnalyseOptions {
  /** The confidence level; 0.95 by default. */
  readonly level?: number;
  /** Of the draws of the tables' rows, which need not be secret; 0 by default. */
  readonly seed?: number;
}

export interface Analysed {
  /** `tables` leaves out those in which a coefficient was not determined. */
  readonly estimates: readonly (Combined & { readonly name: string })[];
  readonly warnings: readonly string[];
}

const value = z.union([z.string(), z.number()]);

const analysisSchema = z.union(
  [
    z.strictObject({ mean: z.string() }),
    z.strictObject({ proportion: z.record(z.string(), z.union([value, z.array(value)])) }),
    z.strictObject({ logistic: z.string(), on: z.array(z.string()), intercept: z.boolean().optional() }),
  ],
  'it must be {mean: column}, {proportion: conditions} or {logistic: column, on: columns}',
);

function estimatorOf(domain: Domain, analysis: Analysis): Estimator {
  if ('mean' in analysis) return meanEstimator(domain, analysis.mean);
  if ('proportion' in analysis) return proportionEstimator(domain, analysis.proportion);
  return logisticEstimator(domain, analysis.logistic, analysis.on, analysis.intercept);
}

/** Valid confidence intervals for a mean, a proportion or a logistic regression. It costs no privacy. */
export function analyse(
  result: Pick<Result, 'mechanism' | 'columns' | 'model'>,
  analysis: Analysis,
  { level, seed = 0 }: AnalyseOptions = {},
): Analysed {
  if (result.mechanism !== 'napsu-mq')
    throw new InputError(`Valid intervals need a napsu-mq result, not one of ${result.mechanism}.`);
  const model = validate(posteriorModel, result.model, 'The result has a damaged model');
  const posterior = openPosterior({ columns: result.columns, model });
  const estimator = estimatorOf(posterior.domain, validate(analysisSchema, analysis, 'The analysis'));
  const random = seededRandom(seed, 'analysis');
  const rows = Math.max(1, Math.round(model.total));
  const tables = model.draws.map((_, table) =>
    multinomial(rows, jointWith(posterior.network(table), estimator.scope), random),
  );
  const byTable = tables.map((counts) => estimator.estimate(counts));
  const [below, above] = [0, 1].map((side) =>
    mean(tables.map((counts) => estimator.slack?.(counts)[side] ?? 0)),
  );

  const warnings = [posterior.doubtAbout(estimator.scope), ...estimator.doubts].filter(
    (doubt) => doubt !== undefined,
  );
  const estimates = estimator.names.flatMap((name, i) => {
    const found = byTable.map((table) => table[i]).filter((estimate) => estimate !== undefined);
    if (found.length < byTable.length)
      warnings.push(
        `${byTable.length - found.length} of ${byTable.length} tables have too few rows to estimate ${name}, and were left out of it.`,
      );
    if (found.length < 2) return [];
    const combined = combine(found, { level });
    const { interval } = combined;
    return [
      { name, ...combined, interval: interval && ([interval[0] - below, interval[1] + above] as const) },
    ];
  });
  return { estimates, warnings };
}

import type { SitesModel } from '@blindmeans/clustering/metric-kmedian/model';
import { centersModel } from '@blindmeans/clustering/points/centers-model';
import type { LadderModel } from '@blindmeans/counts/ladder/ladder';
import type { Mechanism } from '@blindmeans/engine/mechanism';
import type { Result, SimulationReport } from '@blindmeans/engine/result';
import type { Table } from '@blindmeans/table/table';
import { clusteringScorer } from './clustering.ts';

export type Scorer = (result: Result) => Promise<Pick<SimulationReport, 'error' | 'reference'>>;

/**
 * Compares results with `table`, the pooled rows in the run's columns. `options` are the mechanism's, as given.
 * A model that fits no measure gets none.
 */
export function scorerFor(mechanism: Mechanism, table: Table, options: unknown): Scorer {
  const scoreCenters = clusteringScorer(table);
  let scoreOwn: Promise<OwnScorer | undefined> | undefined;
  return async (result) => {
    const own = await (scoreOwn ??= ownScorer(mechanism, table, options, result));
    if (own) return { error: await own(result) };
    if (mechanism.family === 'clustering') {
      const { data: model } = centersModel.safeParse(result.model);
      if (model?.centers[0].length === result.columns.length) return scoreCenters({ ...result, model });
    } else if (mechanism.family === 'synthesis' && mechanism.sampler) {
      const { misclassified, synthesisError } = await import('./synthesis.ts');
      const { target } = result.options;
      if (mechanism.labeler && typeof target === 'string') {
        return { error: { misclassified: misclassified(table, mechanism.labeler(result), target) } };
      }
      return { error: synthesisError(table, mechanism.sampler(result)) };
    } else if (mechanism.answerer && result.privacy.unit !== 'edge') {
      const { countError } = await import('./counts.ts');
      return { error: countError(table, result.columns, mechanism.answerer(result)) };
    }
    return { error: {} };
  };
}

type OwnScorer = (result: Result) => Record<string, number> | Promise<Record<string, number>>;

/** For the mechanisms whose results are like no other's. Each model is the one that its mechanism has just returned. */
async function ownScorer(
  mechanism: Mechanism,
  table: Table,
  options: unknown,
  first: Result,
): Promise<OwnScorer | undefined> {
  if (mechanism.name === 'ladder') {
    const { patternError } = await import('./graphs.ts');
    return ({ model }) => patternError(table, model as LadderModel);
  }
  if (mechanism.name === 'metric-kmedian') {
    const score = await (await import('./sites.ts')).sitesScorer(table, options);
    return ({ model }) => score(model as SitesModel);
  }
  if (mechanism.name !== 'dbscan' || !mechanism.labeler) return undefined;
  const labelerOf = mechanism.labeler.bind(mechanism);
  const { radius, minPoints } = first.options;
  const score = (await import('./density.ts')).densityScorer(table, Number(radius), Number(minPoints));
  return (result) => score(labelerOf(result));
}

// How far metric-kmedian's sites are from the demand, beside ordinary k-median. Not private.
import { pointAxis } from '@blindmeans/clustering/metric-kmedian/demand';
import { searchSites } from '@blindmeans/clustering/metric-kmedian/local-search';
import { distanceMatrix } from '@blindmeans/clustering/metric-kmedian/metric';
import { metricKmedian, metricOf } from '@blindmeans/clustering/metric-kmedian/metric-kmedian';
import type { SitesModel } from '@blindmeans/clustering/metric-kmedian/model';
import { seededRandom } from '@blindmeans/numerics/random';
import { medianCost } from '@blindmeans/numerics/swap-costs';
import { sum } from '@blindmeans/numerics/vectors';
import { cellsOfBlock } from '@blindmeans/privacy/holder';
import { NO_CELL } from '@blindmeans/privacy/mechanism';
import type { Table } from '@blindmeans/table/table';

const quietly = async (): Promise<void> => {};

/** `options` are those of the run, since a result does not keep its metric. */
export async function sitesScorer(
  table: Table,
  options: unknown,
): Promise<(model: SitesModel) => Record<string, number>> {
  const chosen = metricKmedian.options.parse(options);
  const metric = metricOf(chosen);
  const axes = [pointAxis(table.columns, metric.names)];
  const demand = new Float64Array(metric.names.length);
  table.blocks.forEach(({ weights }, block) =>
    cellsOfBlock({ axes }, table, block).forEach((point, r) => {
      if (point !== NO_CELL) demand[point] += weights?.[r] ?? 1;
    }),
  );
  const distances = await distanceMatrix(metric, quietly);
  const meanDistanceTo = (sites: readonly number[]): number =>
    medianCost(distances, demand, sites) / Math.max(1, sum(demand));
  const ordinary = await searchSites(
    distances,
    demand,
    chosen.k,
    seededRandom(0, 'ordinary k-median'),
    quietly,
  );
  const nonPrivateMeanDistance = meanDistanceTo(ordinary);
  return ({ sites }) => {
    const meanDistance = meanDistanceTo(sites.map((name) => metric.names.indexOf(name)));
    return {
      meanDistance,
      nonPrivateMeanDistance,
      ...(nonPrivateMeanDistance > 0 && { distanceRatio: meanDistance / nonPrivateMeanDistance }),
    };
  };
}

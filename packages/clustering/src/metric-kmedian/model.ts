// A metric-kmedian result, and how it is shown and applied. It needs the metric no more.
import type { Result } from '@blindmeans/engine/result';
import type { Labeler, Summary } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { twoNearest } from '@blindmeans/numerics/swap-costs';
import { isCategorical } from '@blindmeans/table/column';
import { z } from 'zod';

export const sitesModel = z
  .object({
    /** The names of the chosen points. */
    sites: z.array(z.string()).min(1),
    /** The noisy demand that each serves. */
    sizes: z.array(z.number()),
    /** For each site, the points to which it is nearest. */
    served: z.array(z.array(z.string())),
  })
  .refine(
    ({ sites, sizes, served }) => sizes.length === sites.length && served.length === sites.length,
    'each site needs a size and its points',
  );

export type SitesModel = z.infer<typeof sitesModel>;

/** For each site, the points to which it is nearest. */
export function servedPoints(distances: Float32Array, sites: readonly number[]): number[][] {
  const n = Math.sqrt(distances.length);
  const served = sites.map((): number[] => []);
  for (let point = 0; point < n; point++) {
    served[twoNearest(distances.subarray(point * n, (point + 1) * n), sites).own].push(point);
  }
  return served;
}

/** A row's cluster is the index of the site nearest its point, or `none` for a number that names no point. */
export function siteLabeler({ columns, model }: Result<SitesModel>): Labeler {
  if (columns.length !== 1) throw new InputError('A metric-kmedian result must have one column.');
  const [column] = columns;
  const siteOf = new Map(model.served.flatMap((points, site) => points.map((name) => [name, site])));
  const nameOf = (cell: number): string =>
    isCategorical(column) ? column.values[cell] : String(Math.round(cell));
  return {
    heading: 'cluster',
    columns,
    clusters: model.sites.length,
    label: (row) => String(siteOf.get(nameOf(row[0])) ?? 'none'),
  };
}

export function describeSites({ model: { sites, sizes, served } }: Result<SitesModel>): Summary {
  const rows = sites.map((site, j) => [j, Math.max(0, Math.round(sizes[j])), site, served[j].length]);
  return { tables: [{ header: ['cluster', 'size', 'site', 'points served'], rows }] };
}

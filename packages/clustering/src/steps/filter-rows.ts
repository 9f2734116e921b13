import { forwardedCurator } from '@blindmeans/engine/forwarded-curator';
import type { Curator, FilteredQuery, Query } from '@blindmeans/privacy/mechanism';
import { latticeRadius } from '../points/measure-clusters.ts';
import type { Space } from '../points/space.ts';

export interface RowFilter {
  readonly sites: readonly ArrayLike<number>[];
  /** One per site. A row is near if it is within the radius of its nearest site; with 0, none is. */
  readonly radii: readonly number[];
  readonly keep: FilteredQuery['keep'];
}

/** The same curator and budget, answering counts and sums over only the rows that are near some sites, or far. */
export function filterRows(curator: Curator, space: Space, filter: RowFilter): Curator {
  const fields = {
    lattice: space.lattice,
    sites: space.toLattice(filter.sites),
    radii: filter.radii.map((radius) => (radius === 0 ? 0 : latticeRadius(space, radius))),
    keep: filter.keep,
  };
  // The curator checks the inner query, and refuses a kind that cannot be filtered.
  const wrap = (query: Query): Query => ({
    kind: 'filtered',
    ...fields,
    query: query as FilteredQuery['query'],
  });
  return forwardedCurator(curator, {
    portion: (share) => filterRows(curator.portion(share), space, filter),
    measure: (requests, options) =>
      curator.measure(
        requests.map((request) => ({ ...request, query: wrap(request.query) })),
        options,
      ),
  });
}

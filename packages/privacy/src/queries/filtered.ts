// Counts or sums over only the records that are near some sites, or only those that are not.
//
// Whether a record passes depends on that record alone. So it adds the inner query's vector or nothing,
// and the inner query's bounds hold. A move can carry it across the border, so no bound shrinks with the distance.
// A row that fails keeps its place, with weight 0. Were it left out, the time and memory that the inner query takes
// would show whether any record lies at a site.
import { latticePoints } from '@blindmeans/kernels/lattice';
import { pacer } from '@blindmeans/numerics/pacer';
import type { Block, Table } from '@blindmeans/table/table';
import { z } from 'zod';
import { cellSums } from './cell-sums.ts';
import { histogram } from './histogram.ts';
import { type QueryKind, demand } from './kind.ts';
import { MAX_RADIUS, checkCenters, checkLattice, coordinatesSchema, latticeSchema } from './lattice.ts';
import { nearest } from './nearest.ts';

const INNER_KINDS = { 'cell-sums': cellSums, histogram, nearest };

const schema = z.strictObject({
  kind: z.literal('filtered'),
  lattice: latticeSchema,
  sites: coordinatesSchema,
  /** One per site. A record is near if it is closer than that to its nearest site; ties go to the lowest. */
  radii: z.array(z.int().min(0).max(MAX_RADIUS)),
  keep: z.enum(['near', 'far']),
  query: z.union([cellSums.schema, histogram.schema, nearest.schema]),
});

export type FilteredQuery = z.infer<typeof schema>;
type Inner = FilteredQuery['query'];

/** The last filter's rows, for each table: a mechanism asks round after round through the same one. */
const lastPassed = new WeakMap<Table, { readonly filter: string; readonly rows: Table }>();

function innerKind(query: Inner): QueryKind<Inner> {
  // Each kind is only ever handed queries that carry its own name.
  return INNER_KINDS[query.kind] as QueryKind<Inner>;
}

export const filtered: QueryKind<FilteredQuery> = {
  schema,
  shape({ lattice, sites, radii, query }, columns) {
    checkLattice(lattice, columns);
    demand(checkCenters(sites, lattice) === radii.length, 'each site needs one radius');
    const shape = innerKind(query).shape(query, columns);
    return { ...shape, work: shape.work + sites.length };
  },
  evaluate: async (query, table) => innerKind(query.query).evaluate(query.query, await passing(query, table)),
};

async function passing(query: FilteredQuery, table: Table): Promise<Table> {
  const filter = JSON.stringify([query.lattice, query.sites, query.radii, query.keep]);
  const last = lastPassed.get(table);
  if (last?.filter === filter) return last.rows;
  const pace = pacer();
  const blocks: Block[] = [];
  for (const block of table.blocks)
    blocks.push({ ...block, weights: await passingWeights(query, block, pace) });
  const rows = { columns: table.columns, blocks };
  lastPassed.set(table, { filter, rows });
  return rows;
}

async function passingWeights(
  query: FilteredQuery,
  block: Block,
  pace: () => Promise<void>,
): Promise<Float64Array> {
  const d = query.lattice.length;
  const points = latticePoints(block, query.lattice);
  const sites = Int16Array.from(query.sites);
  const weights = new Float64Array(block.length);
  for (let r = 0; r < block.length; r++) {
    if (isNear(points.subarray(r * d, (r + 1) * d), sites, query.radii) === (query.keep === 'near'))
      weights[r] = block.weights?.[r] ?? 1;
    if (r % 256 === 0) await pace();
  }
  return weights;
}

function isNear(point: Int16Array, sites: Int16Array, radii: readonly number[]): boolean {
  const d = point.length;
  let [least, radius] = [Infinity, 0];
  for (let j = 0; j < radii.length; j++) {
    let squared = 0;
    // To the end, even when this site is already too far.
    for (let i = 0; i < d; i++) {
      const difference = point[i] - sites[j * d + i];
      squared += difference * difference;
    }
    if (squared < least) {
      least = squared;
      radius = radii[j];
    }
  }
  return least < radius * radius;
}

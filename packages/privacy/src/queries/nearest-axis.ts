// The axis whose bins are clusters: a record falls in that of its nearest centre, or the first of those that tie.
import { pointsOf } from '@blindmeans/kernels/points';
import { dot } from '@blindmeans/numerics/vectors';
import type { Column } from '@blindmeans/table/column';
import type { Block, Table } from '@blindmeans/table/table';
import { z } from 'zod';
import { demand } from './kind.ts';
import { checkCenters, checkLattice, coordinatesSchema, latticeSchema } from './lattice.ts';

/** A block is placed without a pause, so this many keep it to about a second. */
export const MAX_AXIS_CENTERS = 1024;

/** It has a lattice of its own, so that a query can sum other columns than those that place the record. */
export const nearestAxisFields = { lattice: latticeSchema, centers: coordinatesSchema };

type NearestAxis = z.infer<z.ZodObject<typeof nearestAxisFields>>;

/** Returns the work per record. */
export function checkNearestAxis({ lattice, centers }: NearestAxis, columns: readonly Column[]): number {
  checkLattice(lattice, columns);
  demand(
    checkCenters(centers, lattice) <= MAX_AXIS_CENTERS,
    `an axis has more than ${MAX_AXIS_CENTERS} centres`,
  );
  return centers.length;
}

/** The queries of a round often start with the same clusters, so the last ones' bins are remembered. */
let last = { key: '', bins: new WeakMap<Block, Int32Array>() };

/** The nearest centre of each row of the table's block number `block`. */
export function nearestBins(axis: NearestAxis, table: Table, block: number): Int32Array {
  const key = JSON.stringify([axis.lattice, axis.centers]);
  if (key !== last.key) last = { key, bins: new WeakMap() };
  const bins = last.bins.get(table.blocks[block]) ?? compareCenters(axis, table, block);
  last.bins.set(table.blocks[block], bins);
  return bins;
}

/** |x - c|² = |x|² + |c|² - 2 c·x, whose first term is the same for every centre. All of it is exact in doubles. */
function compareCenters({ lattice, centers }: NearestAxis, table: Table, block: number): Int32Array {
  const d = lattice.length;
  const points = pointsOf(table, lattice);
  const bins = new Int32Array(table.blocks[block].length);
  const least = new Float64Array(bins.length).fill(Infinity);
  for (let j = 0; j * d < centers.length; j++) {
    const center = centers.slice(j * d, (j + 1) * d);
    const [squaredNorm, along] = [dot(center, center), points.projections(block, center)];
    for (let r = 0; r < bins.length; r++) {
      const excess = squaredNorm - 2 * along[r];
      bins[r] += (j - bins[r]) * Number(excess < least[r]);
      least[r] = Math.min(least[r], excess);
    }
  }
  return bins;
}

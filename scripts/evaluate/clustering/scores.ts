// How good a clustering is, worked out from the true rows.
import type { CentersModel } from '@blindmeans/clustering/points/centers-model';
import { assign, fitPoints } from '@blindmeans/clustering/points/weighted-kmeans';
import type { Labeler } from '@blindmeans/engine/uses';
import { seededRandom } from '@blindmeans/numerics/random';
import { largest, mean, range, sum } from '@blindmeans/numerics/vectors';
import { rowsOf } from '@blindmeans/table/encoded';
import type { Table } from '@blindmeans/table/table';
import type { ScaledRows } from '../centers/nicv.ts';

type Labels = ArrayLike<string | number>;

const REFERENCE_ROWS = 20_000;

export function labelsOf(table: Table, labeler: Labeler): string[] {
  return Array.from(rowsOf(table), ({ row }) => labeler.label(row));
}

/** For each label of `outer`, the counts of the labels of `inner` among its rows. */
function crossCounts(outer: Labels, inner: Labels): number[][] {
  const table = new Map<string | number, Map<string | number, number>>();
  for (let r = 0; r < outer.length; r++) {
    const counts = table.get(outer[r]) ?? new Map<string | number, number>();
    table.set(outer[r], counts.set(inner[r], (counts.get(inner[r]) ?? 0) + 1));
  }
  return Array.from(table.values(), (counts) => [...counts.values()]);
}

/** The share of rows that have their cluster's most common true label. */
export function majorityAccuracy(found: Labels, truth: Labels): number {
  return sum(crossCounts(found, truth).map(largest)) / found.length;
}

/** The k-median cost: the mean distance from a row to its nearest centre. */
export function meanDistance(scaled: ScaledRows, model: CentersModel): number {
  return mean(scaled.fitOf(model).squaredDistances.map(Math.sqrt));
}

/** That cost without privacy, from the best of five starts on a sample. */
export function referenceDistance({ points }: ScaledRows, k: number): number {
  const d = points.dimensions;
  const random = seededRandom(1);
  const rows = random.shuffle(range(points.weights.length)).slice(0, REFERENCE_ROWS);
  const sample = {
    dimensions: d,
    coordinates: Float64Array.from(rows.flatMap((r) => [...points.coordinates.subarray(r * d, (r + 1) * d)])),
    weights: new Float64Array(rows.length).fill(1),
  };
  return assign(points, fitPoints(sample, k, random, { power: 1, starts: 5, steps: 50 }).centers, 1).cost;
}

// How well dbscan's clusters agree with those of ordinary DBSCAN on the pooled rows. Not private.
import type { Labeler } from '@blindmeans/engine/uses';
import { seededRandom } from '@blindmeans/numerics/random';
import { range, squaredDistance, sum } from '@blindmeans/numerics/vectors';
import { rowsOf } from '@blindmeans/table/encoded';
import { type Table, rowCount } from '@blindmeans/table/table';

/** A larger table is thinned to about this many rows, which are weighted up to match. Time grows with their square. */
const MOST_ROWS = 10_000;

const NOISE = -1;

export interface WeightedRow {
  readonly row: Float64Array;
  readonly weight: number;
}

export function densityScorer(
  table: Table,
  radius: number,
  minPoints: number,
): (labeler: Labeler) => Record<string, number> {
  const random = seededRandom(0, 'ordinary DBSCAN');
  const rate = Math.min(1, MOST_ROWS / rowCount(table));
  const rows: WeightedRow[] = [];
  for (const { row, weight } of rowsOf(table)) {
    if (weight > 0 && !row.some(Number.isNaN) && random.uniform() < rate)
      rows.push({ row: row.slice(), weight: weight / rate });
  }
  const ordinary = ordinaryDbscan(rows, radius, minPoints);
  const weights = rows.map(({ weight }) => weight);
  return (labeler) => ({
    agreement: adjustedRand(
      rows.map(({ row }) => labeler.label(row)),
      ordinary,
      weights,
    ),
    nonPrivateClusters: new Set(ordinary.filter((label) => label !== NOISE)).size,
  });
}

/** Each row's cluster, or NOISE (Ester, Kriegel, Sander and Xu). A row is its own neighbour. */
export function ordinaryDbscan(rows: readonly WeightedRow[], radius: number, minPoints: number): number[] {
  const order = range(rows.length).sort((a, b) => rows[a].row[0] - rows[b].row[0]);
  const sorted = order.map((r) => rows[r]);
  const neighboursOf = (i: number): number[] => {
    const found: number[] = [];
    const { row } = sorted[i];
    for (const step of [-1, 1]) {
      for (let j = step < 0 ? i : i + 1; j >= 0 && j < sorted.length; j += step) {
        if (Math.abs(sorted[j].row[0] - row[0]) > radius) break;
        if (squaredDistance(sorted[j].row, row) <= radius * radius) found.push(j);
      }
    }
    return found;
  };
  const labels = rows.map(() => NOISE);
  for (let seed = 0; seed < sorted.length; seed++) {
    const open = labels[order[seed]] === NOISE ? [seed] : [];
    for (let i = open.pop(); i !== undefined; i = open.pop()) {
      const near = neighboursOf(i);
      if (near.reduce((mass, j) => mass + sorted[j].weight, 0) < minPoints) continue;
      for (const j of near) {
        if (labels[order[j]] !== NOISE) continue;
        labels[order[j]] = seed;
        if (j !== i) open.push(j);
      }
    }
  }
  return labels;
}

type Labels = ArrayLike<string | number>;

/** The adjusted Rand index (Hubert and Arabie): 1 for the same partition, about 0 for an unrelated one. */
export function adjustedRand(a: Labels, b: Labels, weights?: ArrayLike<number>): number {
  const pairsWithin = (keyOf: (row: number) => string | number): number => {
    const sizes = new Map<string | number, number>();
    for (let r = 0; r < a.length; r++) sizes.set(keyOf(r), (sizes.get(keyOf(r)) ?? 0) + (weights?.[r] ?? 1));
    return sum(Array.from(sizes.values(), (n) => (n * (n - 1)) / 2));
  };
  const [inA, inB, inBoth] = [(r: number) => a[r], (r: number) => b[r], (r: number) => `${a[r]} ${b[r]}`].map(
    pairsWithin,
  );
  const expected = (inA * inB) / (pairsWithin(() => 0) || 1);
  const most = (inA + inB) / 2;
  return inBoth === most ? 1 : (inBoth - expected) / (most - expected);
}

// A labelling's cost in the table that an analyst would have prepared without privacy.
import { type WeightedPoints, fitPoints } from '@blindmeans/clustering/points/weighted-kmeans';
import { seededRandom } from '@blindmeans/numerics/random';
import { signedLog } from '@blindmeans/numerics/signed-log';
import { clamp, dot, mean, range, sum } from '@blindmeans/numerics/vectors';

const TAIL = 0.005;
const ORDINARY_FITS = 10;

/** Each column logged if asked, pulled in to its 0.5% and 99.5% quantiles, filled with its mean, and standardised. */
export function preparedPoints(
  columns: readonly (readonly number[])[],
  logged: readonly boolean[],
): WeightedPoints {
  const [dimensions, rows] = [columns.length, columns[0].length];
  const coordinates = new Float64Array(rows * dimensions);
  columns.forEach((raw, c) => {
    const values = logged[c] ? raw.map(signedLog) : raw;
    const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
    const [low, high] = [TAIL, 1 - TAIL].map((share) => quantile(sorted, share));
    const average = mean(sorted.map((x) => clamp(x, low, high)));
    const offsets = values.map((x) => (Number.isFinite(x) ? clamp(x, low, high) - average : 0));
    const deviation = Math.sqrt(dot(offsets, offsets) / rows) || 1;
    offsets.forEach((offset, r) => (coordinates[r * dimensions + c] = offset / deviation));
  });
  return { dimensions, coordinates, weights: new Float64Array(rows).fill(1) };
}

function quantile(sorted: Float64Array, share: number): number {
  const place = share * (sorted.length - 1);
  return sorted[Math.floor(place)] + (place % 1) * (sorted[Math.ceil(place)] - sorted[Math.floor(place)]);
}

export function ordinaryCost(points: WeightedPoints, k: number): number {
  return fitPoints(points, k, seededRandom(1, 'ordinary k-means'), { starts: ORDINARY_FITS, steps: 300 })
    .cost;
}

/** The sum of squares about each label's own mean. A row with no label is measured from the overall mean, which is 0. */
export function costOf(
  { dimensions, coordinates }: WeightedPoints,
  labels: readonly (string | null)[],
): number {
  const groups = new Map<string, { size: number; total: Float64Array }>();
  labels.forEach((label, r) => {
    if (!label) return;
    const group = groups.get(label) ?? { size: 0, total: new Float64Array(dimensions) };
    groups.set(label, group);
    group.size++;
    for (const c of range(dimensions)) group.total[c] += coordinates[r * dimensions + c];
  });
  return (
    dot(coordinates, coordinates) -
    sum([...groups.values()].map(({ size, total }) => dot(total, total) / size))
  );
}

import { seededRandom } from '@blindmeans/numerics/random';
import { mean, range, squaredDistance } from '@blindmeans/numerics/vectors';
import { expect, it } from 'vitest';
import { mergedWithSpread } from './cluster.ts';

function exactly(rows) {
  const center = Float64Array.from(range(3), (a) => mean(rows.map((row) => row[a])));
  const spread = Math.sqrt(mean(rows.map((row) => squaredDistance(row, center))));
  return { center, spread, size: rows.length, spreadNoise: 0, sizeNoise: 0, sumNoise: 0 };
}

it('merges exact clusters into the centre and spread of their pooled rows', () => {
  const random = seededRandom(1);
  const groups = [5, 40, 17].map((size, g) =>
    range(size).map(() => range(3).map(() => g + (1 + g) * random.normal())),
  );
  const [merged, pooled] = [mergedWithSpread(groups.map(exactly)), exactly(groups.flat())];
  expect(squaredDistance(merged.center, pooled.center)).toBeCloseTo(0, 12);
  expect(merged.spread).toBeCloseTo(pooled.spread, 12);
  expect(merged.size).toBe(62);
});

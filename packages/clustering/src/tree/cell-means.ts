import type { Cells, Curator } from '@blindmeans/privacy/mechanism';
import { countShare } from '../lloyd/fastlloyd.ts';
import type { Point, Space } from '../points/space.ts';
import { splitPoints } from '../points/weighted-kmeans.ts';

/** The noisy mean and size of each cell, in one round that spends what is left of `curator`. */
export async function measureCellMeans(
  curator: Curator,
  space: Space,
  cells: Cells,
): Promise<{ means: Point[]; sizes: Float64Array }> {
  const { left } = curator;
  const forCounts = countShare(space.dimensions);
  const [counts, sums] = await curator.measure(
    [
      { query: { kind: 'histogram', ...cells }, share: left * forCounts },
      { query: { kind: 'cell-sums', ...cells, lattice: space.lattice }, share: left * (1 - forCounts) },
    ],
    { stage: 'cluster means' },
  );
  const means = splitPoints(sums.values, space.dimensions).map((sum, j) => {
    const size = Math.max(1, counts.values[j], counts.deviation);
    return space.box(sum.map((x) => x / (space.steps * size)));
  });
  return { means, sizes: counts.values };
}

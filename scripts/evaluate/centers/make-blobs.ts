// The rows of scikit-learn's make_blobs, before its shuffle. They need NumPy's legacy draws from a Mersenne Twister.
import { range } from '@blindmeans/numerics/vectors';
import { mersenne } from 'pure-rand/generator/mersenne';

const CENTER_BOX = 10;

/** k groups of unit Gaussians, as equal in size as can be, whose centres are uniform in [-10, 10]^d. */
export function makeBlobs(k: number, d: number, rows: number, seed: number): number[][] {
  const twister = mersenne(seed);
  const uniform = (): number => ((twister.next() >>> 5) * 2 ** 26 + (twister.next() >>> 6)) / 2 ** 53;
  const normals = polarNormals(uniform);
  const centers = range(k).map(() => range(d).map(() => CENTER_BOX * (2 * uniform() - 1)));
  return centers.flatMap((center, j) =>
    range(Math.floor(rows / k) + Number(j < rows % k)).map(() => center.map((x) => x + normals.next().value)),
  );
}

/** Marsaglia's polar method, with each pair in NumPy's order. */
function* polarNormals(uniform: () => number): Generator<number, never> {
  for (;;) {
    const [x, y] = [2 * uniform() - 1, 2 * uniform() - 1];
    const squared = x * x + y * y;
    if (squared >= 1 || squared === 0) continue;
    const stretch = Math.sqrt((-2 * Math.log(squared)) / squared);
    yield stretch * y;
    yield stretch * x;
  }
}

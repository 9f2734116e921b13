// The directions along which some points lie furthest apart: their principal components.
import { leadingEigenpairs } from '@blindmeans/numerics/leading-eigenpairs';
import { seededRandom } from '@blindmeans/numerics/random';
import { argMax, dot, mean, sum } from '@blindmeans/numerics/vectors';

export interface Direction {
  /** Of length 1, with its largest entry positive. */
  readonly weights: readonly number[];
  /** Its share of the variance among the points. */
  readonly share: number;
}

/** `coordinates[c][j]` is coordinate c of point j. The best direction comes first. */
export function principalDirections(coordinates: readonly (readonly number[])[]): Direction[] {
  const centred = coordinates.map((values) => {
    const middle = mean(values);
    return values.map((value) => value - middle);
  });
  const scatter = centred.map((a) => Float64Array.from(centred, (b) => dot(a, b)));
  const total = sum(scatter.map((row, c) => row[c]));
  if (!(total > 0)) return [];
  return leadingEigenpairs(scatter, scatter.length, seededRandom(0, 'map')).map(({ value, vector }) => {
    const sign = Math.sign(vector[argMax(vector.map(Math.abs))]);
    return { weights: Array.from(vector, (weight) => sign * weight), share: value / total };
  });
}

// The plane in which some points look furthest apart.
import { leadingEigenpairs } from '@blindmeans/numerics/leading-eigenpairs';
import { seededRandom } from '@blindmeans/numerics/random';
import { argMax, dot, range, sum } from '@blindmeans/numerics/vectors';

type Vector = readonly number[];

export interface Direction {
  /** Of length 1, with its largest entry positive. */
  readonly weights: Vector;
  /** Its share of the variance among the points. */
  readonly share: number;
}

const ROUNDS = 20;

/** A pair that is hidden altogether counts as seen at this share of its squared distance. */
const LEAST_SEEN = 1e-3;

/**
 * Two directions, the longer first, or none if the points do not span a plane. Principal components would serve the
 * far pairs and may put two near points on one spot. This seeks the largest geometric mean of the distances that are
 * seen, by weighing most the pairs that the last plane showed worst.
 */
export function separatingDirections(points: readonly Vector[]): Direction[] {
  const gaps = points
    .flatMap((a, j) => points.slice(0, j).map((b) => a.map((x, c) => x - b[c])))
    .filter((gap) => dot(gap, gap) > 0);
  if (gaps.length < 2 || gaps[0].length < 2) return [];
  const weights = gaps.map(() => 0);
  let seen = gaps.map((gap) => dot(gap, gap));
  let best: { score: number; plane: Vector[] } = { score: -Infinity, plane: [] };
  for (let round = 0; round < ROUNDS; round++) {
    // Weights add up over the rounds, so that the plane settles and does not swing between two.
    const total = sum(gaps.map((gap, p) => dot(gap, gap) / seen[p]));
    seen.forEach((squared, p) => (weights[p] += 1 / squared / total));
    const plane = principalPair(gaps, weights);
    seen = gaps.map((gap) => sum(plane.map((axis) => dot(axis, gap) ** 2)) + LEAST_SEEN * dot(gap, gap));
    const score = sum(seen.map(Math.log));
    if (score > best.score) best = { score, plane };
  }
  return turnedToLongest(best.plane, gaps);
}

/** The two leading eigenvectors of the weighted sum of the vectors' outer products. */
function principalPair(vectors: readonly Vector[], weights: Vector): Vector[] {
  const coordinates = range(vectors[0].length).map((c) =>
    vectors.map((vector, p) => vector[c] * Math.sqrt(weights[p])),
  );
  const scatter = coordinates.map((a) => Float64Array.from(coordinates, (b) => dot(a, b)));
  return leadingEigenpairs(scatter, scatter.length, seededRandom(0, 'map'))
    .slice(0, 2)
    .map(({ vector }) => [...vector]);
}

function turnedToLongest(plane: readonly Vector[], gaps: readonly Vector[]): Direction[] {
  if (plane.length < 2) return [];
  const flat = gaps.map((gap) => plane.map((axis) => dot(axis, gap)));
  const total = sum(gaps.map((gap) => dot(gap, gap)));
  return principalPair(
    flat,
    gaps.map(() => 1),
  ).map(([a, b]) => {
    const axis = plane[0].map((x, c) => a * x + b * plane[1][c]);
    const sign = Math.sign(axis[argMax(axis.map(Math.abs))]);
    return { weights: axis.map((x) => sign * x), share: sum(gaps.map((gap) => dot(axis, gap) ** 2)) / total };
  });
}

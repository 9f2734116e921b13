// Weighted least squares on a tree of histograms, under any linear measurements. It is scalar-tree.ts with vectors
// for counts. Above the leaves, measurements are taken in one at a time, as in a Kalman filter. That gives the
// estimates of the paper's equations (7) to (14) with no inverse there, so exact and partial measurements are fine.
import { dot } from '@blindmeans/numerics/vectors';
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { leafFlags } from '../tables/scalar-tree.ts';

/** A noisy value of row · histogram. It is entry `entry` of the vector of all measured values. */
export interface Measurement {
  readonly row: Float64Array;
  readonly variance: number;
  readonly entry: number;
}

/** A measurement as a correction: the estimate moves by `gain` times a surprise whose variance is `spread`. */
interface Update extends Measurement {
  readonly gain: Float64Array;
  readonly spread: number;
}

interface Node {
  /** A leaf's noisy measurements, which give its first estimate. An inner node's comes from its children. */
  readonly first: readonly Measurement[];
  /** The covariance of that first estimate. */
  readonly covariance: Float64Array;
  readonly updates: readonly Update[];
}

/** A variance this far below those that it was worked out from is rounding error. */
const NEGLIGIBLE = 1e-13;

export class DenseTree {
  readonly #parents: ArrayLike<number>;
  readonly #cells: number;
  readonly #nodes: Node[];

  /** Parents come before their children. `undetermined` is called for a leaf that its noisy rows do not pin down. */
  constructor(
    parents: ArrayLike<number>,
    cells: number,
    measurementsOf: (node: number) => Measurement[],
    undetermined: (leaf: number) => never,
  ) {
    this.#parents = parents;
    this.#cells = cells;
    const isLeaf = leafFlags(parents);
    const fromChildren = new Map<number, Float64Array>();
    const magnitudes = new Float64Array(parents.length);
    const nodes: Node[] = [];
    for (let node = parents.length - 1; node >= 0; node--) {
      const all = measurementsOf(node);
      const first = isLeaf[node] ? all.filter(({ variance }) => variance > 0) : [];
      const covariance = fromChildren.get(node) ?? leafCovariance(first, cells) ?? undetermined(node);
      if (isLeaf[node]) for (let i = 0; i < cells; i++) magnitudes[node] += covariance[i * cells + i];
      const left = covariance.slice();
      const rest = isLeaf[node] ? all.filter(({ variance }) => variance === 0) : all;
      nodes.push({ first, covariance, updates: rest.flatMap((one) => absorb(left, one, magnitudes[node])) });
      if (node === 0) break;
      const siblings = fromChildren.get(parents[node]);
      fromChildren.set(parents[node], siblings ? addScaled(siblings, left, 1) : left);
      magnitudes[parents[node]] += magnitudes[node];
    }
    this.#nodes = nodes.reverse();
  }

  /** Each node's best histogram. */
  estimate(measured: ArrayLike<number>): Float64Array[] {
    const nodes = this.#nodes;
    const estimates = nodes.map(() => new Float64Array(this.#cells));
    const surprises = nodes.map(({ updates }) => new Float64Array(updates.length));
    for (let node = nodes.length - 1; node >= 0; node--) {
      const { first, covariance, updates } = nodes[node];
      const weighted = new Float64Array(this.#cells);
      for (const { row, variance, entry } of first) addScaled(weighted, row, measured[entry] / variance);
      const corrected = addScaled(estimates[node], times(covariance, weighted), 1).slice();
      updates.forEach(({ row, gain, entry }, i) => {
        surprises[node][i] = measured[entry] - dot(row, corrected);
        addScaled(corrected, gain, surprises[node][i]);
      });
      if (node > 0) addScaled(estimates[this.#parents[node]], corrected, 1);
    }
    const pulls: Float64Array[] = [];
    return nodes.map(({ covariance, updates }, node) => {
      const pull = node === 0 ? new Float64Array(this.#cells) : pulls[this.#parents[node]].slice();
      for (let i = updates.length - 1; i >= 0; i--) {
        const { row, gain, spread } = updates[i];
        addScaled(pull, row, surprises[node][i] / spread - dot(gain, pull));
      }
      pulls.push(pull);
      return addScaled(estimates[node], times(covariance, pull), 1);
    });
  }

  /** The variance of the sum of query · best histogram over some leaves. The others have no query. */
  varianceOfSum(queryAt: (node: number) => Float64Array | undefined): number {
    const covariances = new Map<number, Float64Array>();
    let variance = 0;
    for (let node = this.#nodes.length - 1; node >= 0; node--) {
      const query = queryAt(node);
      const withSum = query ? times(this.#nodes[node].covariance, query) : covariances.get(node);
      if (!withSum) continue;
      if (query) variance += dot(query, withSum);
      for (const { row, gain, spread } of this.#nodes[node].updates) {
        const explained = dot(row, withSum);
        variance -= explained ** 2 / spread;
        addScaled(withSum, gain, -explained);
      }
      const siblings = covariances.get(this.#parents[node]);
      covariances.set(this.#parents[node], siblings ? addScaled(siblings, withSum, 1) : withSum);
    }
    return Math.max(0, variance);
  }

  /** For each node, a function from a row to the variance of row · best histogram. */
  rowVariances(): ((row: Float64Array) => number)[] {
    const pullCovariances: Float64Array[] = [];
    return this.#nodes.map(({ covariance, updates }, node) => {
      const above = node === 0 ? new Float64Array(covariance.length) : pullCovariances[this.#parents[node]];
      const pull = updates.length > 0 ? above.slice() : above;
      for (const { row, gain, spread } of updates.toReversed()) {
        const pulled = times(pull, gain);
        addOuter(pull, row, row, 1 / spread + dot(gain, pulled));
        addOuter(pull, row, pulled, -1);
        addOuter(pull, pulled, row, -1);
      }
      pullCovariances.push(pull);
      return (row) => {
        const moved = times(covariance, row);
        return Math.max(0, dot(row, moved) - dot(moved, times(pull, moved)));
      };
    });
  }
}

/** (S' N⁻¹ S)⁻¹, if it exists. */
function leafCovariance(measurements: readonly Measurement[], cells: number): Float64Array | undefined {
  const information = new Float64Array(cells * cells);
  for (const { row, variance } of measurements) addOuter(information, row, row, 1 / variance);
  const factors = new CholeskyDecomposition(Matrix.from1DArray(cells, cells, information));
  const pivots = factors.lowerTriangularMatrix.diag();
  if (!pivots.every((pivot, i) => pivot ** 2 > NEGLIGIBLE * information[i * cells + i])) return undefined;
  return Float64Array.from(factors.solve(Matrix.eye(cells)).to1DArray());
}

/** Shrinks `covariance` by what a measurement tells. There is no update if it only repeats what is known exactly. */
function absorb(covariance: Float64Array, measurement: Measurement, magnitude: number): Update[] {
  const { row, variance } = measurement;
  const moved = times(covariance, row);
  const unknown = dot(row, moved);
  if (unknown <= NEGLIGIBLE * magnitude * dot(row, row)) return [];
  const spread = unknown + variance;
  addOuter(covariance, moved, moved, -1 / spread);
  return [{ ...measurement, spread, gain: moved.map((x) => x / spread) }];
}

function addScaled<Target extends Float64Array>(
  target: Target,
  values: Float64Array,
  factor: number,
): Target {
  for (let i = 0; i < target.length; i++) target[i] += factor * values[i];
  return target;
}

/** Multiplies in an order that keeps a matrix exactly symmetric when `left` is `right`. */
function addOuter(matrix: Float64Array, left: Float64Array, right: Float64Array, factor: number): void {
  const n = left.length;
  for (let i = 0; i < n; i++) {
    if (left[i] !== 0) for (let j = 0; j < n; j++) matrix[i * n + j] += left[i] * right[j] * factor;
  }
}

/** A symmetric matrix times a vector. */
function times(matrix: Float64Array, vector: Float64Array): Float64Array {
  const n = vector.length;
  const result = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    if (vector[i] !== 0) for (let j = 0; j < n; j++) result[j] += vector[i] * matrix[i * n + j];
  }
  return result;
}

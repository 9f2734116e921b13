// Weighted least squares on a tree of counts, each the sum of its children, in two passes.
//
// Going up, a node's children give it an estimate t of variance s, which its own measurement y of variance v then
// corrects. Going down, each node moves by its variance times its parent's `pull`, (final - t) / s. The pull is
// worked out without dividing by s or v, so a count may be known exactly (v = 0) or not measured (v = Infinity).

export class ScalarTree {
  /** The variance of each node's estimate from its own subtree. */
  readonly subtreeVariances: Float64Array;
  readonly #parents: ArrayLike<number>;
  readonly #isLeaf: Uint8Array;
  /** s. */
  readonly #fromChildren: Float64Array;
  /** 1 / (s + v), or 0 where a node's measurement adds nothing. */
  readonly #inverse: Float64Array;
  /** v / (s + v): how much of a correction from above reaches the children. */
  readonly #passed: Float64Array;

  /** Node 0 is the root, and parents come before their children. Every leaf has a finite variance. */
  constructor(parents: ArrayLike<number>, variances: ArrayLike<number>) {
    const nodes = parents.length;
    this.#parents = parents;
    this.#isLeaf = leafFlags(parents);
    this.subtreeVariances = new Float64Array(nodes);
    this.#fromChildren = new Float64Array(nodes);
    this.#inverse = new Float64Array(nodes);
    this.#passed = new Float64Array(nodes).fill(1);
    for (let node = nodes - 1; node >= 0; node--) {
      const s = this.#fromChildren[node];
      const v = variances[node];
      if (!this.#isLeaf[node] && v < Infinity && s + v > 0) {
        this.#inverse[node] = 1 / (s + v);
        this.#passed[node] = v / (s + v);
      }
      this.subtreeVariances[node] = this.#isLeaf[node] ? v : s * this.#passed[node];
      if (node > 0) this.#fromChildren[parents[node]] += this.subtreeVariances[node];
    }
  }

  /** The best estimates, for `width` sets of measurements at once: node n's start at n × width. All are finite. */
  estimate(measured: ArrayLike<number>, width = 1): Float64Array {
    const parents = this.#parents;
    const estimates = new Float64Array(measured.length);
    const pulls = new Float64Array(measured.length);
    for (let node = parents.length - 1; node >= 0; node--) {
      const toParent = (parents[node] - node) * width;
      for (let i = node * width; i < (node + 1) * width; i++) {
        pulls[i] = (measured[i] - estimates[i]) * this.#inverse[node];
        estimates[i] += this.#isLeaf[node] ? measured[i] : this.#fromChildren[node] * pulls[i];
        if (node > 0) estimates[i + toParent] += estimates[i];
      }
    }
    for (let node = 1; node < parents.length; node++) {
      const toParent = (parents[node] - node) * width;
      for (let i = node * width; i < (node + 1) * width; i++) {
        estimates[i] += this.subtreeVariances[node] * pulls[i + toParent];
        pulls[i] += this.#passed[node] * pulls[i + toParent];
      }
    }
    return estimates;
  }

  /** The variance of each node's best estimate. */
  variances(): Float64Array {
    const variances = this.subtreeVariances.slice();
    const pullVariances = this.#inverse.slice();
    for (let node = 1; node < variances.length; node++) {
      const above = pullVariances[this.#parents[node]];
      variances[node] = Math.max(0, variances[node] - variances[node] ** 2 * above);
      pullVariances[node] += this.#passed[node] ** 2 * above;
    }
    return variances;
  }

  /** The variance of a weighted sum of the leaves' best estimates. `weights` is by node, and 0 off the leaves. */
  varianceOfSum(weights: ArrayLike<number>): number {
    // Each measurement above the leaves takes away what it explains of the sum.
    const covariances = new Float64Array(weights.length);
    let variance = 0;
    for (let node = weights.length - 1; node >= 0; node--) {
      const own = weights[node] * this.subtreeVariances[node];
      variance += weights[node] * own - covariances[node] ** 2 * this.#inverse[node];
      if (node > 0) covariances[this.#parents[node]] += own + covariances[node] * this.#passed[node];
    }
    return Math.max(0, variance);
  }
}

/** 1 for each node that is no one's parent. */
export function leafFlags(parents: ArrayLike<number>): Uint8Array {
  const flags = new Uint8Array(parents.length).fill(1);
  for (let node = 1; node < parents.length; node++) flags[parents[node]] = 0;
  return flags;
}

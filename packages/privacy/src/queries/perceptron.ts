// A dense network with leaky ReLU between its layers and one linear output, and the gradients of that output.
// Weights are flat: layer after layer, and for each unit its input weights and then its bias.

/** `sizes` runs from the inputs through the hidden layers; the one output is implied. */
export function weightCount(sizes: readonly number[]): number {
  return sizes.reduce((count, size, layer) => count + (size + 1) * (sizes[layer + 1] ?? 1), 0);
}

const FLUSH = 2 ** -190;

/**
 * Leaves x as it is from 2^-135 up, and otherwise makes it 0 or at least 2^-243, with no branch. Products of four such
 * numbers do not underflow. Many processors are far slower on those that do, and weights could aim that at one record.
 */
export function flushed(x: number): number {
  return x + FLUSH - FLUSH;
}

export class Perceptron {
  /** Filled by the caller before `differentiate`. */
  readonly input: Float64Array;
  readonly weightGradient: Float64Array;
  readonly inputGradient: Float64Array;
  readonly #slope: number;
  readonly #activations: Float64Array[];
  readonly #deltas: Float64Array[];

  constructor(sizes: readonly number[], slope: number) {
    this.#slope = slope;
    this.#activations = [...sizes, 1].map((size) => new Float64Array(size));
    this.#deltas = [...sizes, 1].map((size) => new Float64Array(size));
    this.input = this.#activations[0];
    this.inputGradient = this.#deltas[0];
    this.weightGradient = new Float64Array(weightCount(sizes));
  }

  /** Returns the output at `input`, and overwrites both gradients. */
  differentiate(weights: Float64Array): number {
    const output = this.#forward(weights);
    this.#backward(weights);
    return output;
  }

  #forward(weights: Float64Array): number {
    const last = this.#activations.length - 1;
    for (let layer = 1, w = 0; layer <= last; layer++) {
      const below = this.#activations[layer - 1];
      const units = this.#activations[layer];
      for (let unit = 0; unit < units.length; unit++) {
        let total = 0;
        for (let i = 0; i < below.length; i++) total += weights[w++] * below[i];
        total += weights[w++];
        units[unit] = flushed(total > 0 || layer === last ? total : this.#slope * total);
      }
    }
    return this.#activations[last][0];
  }

  #backward(weights: Float64Array): void {
    const gradient = this.weightGradient;
    const last = this.#activations.length - 1;
    this.#deltas[last][0] = 1;
    for (let layer = last, start = gradient.length; layer > 0; layer--) {
      const below = this.#activations[layer - 1];
      const units = this.#activations[layer];
      const passed = this.#deltas[layer - 1].fill(0);
      start -= units.length * (below.length + 1);
      for (let unit = 0, w = start; unit < units.length; unit++) {
        const delta = flushed(
          this.#deltas[layer][unit] * (units[unit] > 0 || layer === last ? 1 : this.#slope),
        );
        for (let i = 0; i < below.length; i++, w++) {
          gradient[w] = delta * below[i];
          passed[i] += delta * weights[w];
        }
        gradient[w++] = delta;
      }
    }
  }
}

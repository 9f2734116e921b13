// PrAda-GAN's training loop: DP-SGD on the critic, and plain steps on the generator, which sees only the critic.
import type { Random } from '@blindmeans/numerics/random';
import { clamp } from '@blindmeans/numerics/vectors';
import {
  type Curator,
  GRADIENT_UNIT,
  type GradientQuery,
  Perceptron,
  addClipped,
} from '@blindmeans/privacy/mechanism';
import { Adam, updateAverage } from '../optimisation/adam.ts';
import { Generator, SLOPE, addPenaltyGradient, initialGenerator, linkOf, linkStrength } from './generator.ts';
import type { Standardisation } from './standardise.ts';

export interface Schedule {
  readonly steps: number;
  /** Generated rows in a step, and about the least number of real ones. */
  readonly batch: number;
  readonly criticRate: number;
  readonly criticStepsPerGeneratorStep: number;
}

const CLIP = 1;
const GENERATOR_RATE = 0.001;
const BETA_1 = 0.5;

/** The generator circles its goal, so a moving average of its weights is steadier than the last ones. */
const MEMORY = 0.98;

/** Keeps the critic Lipschitz, without which training fails. A gradient penalty would read the rows again. */
const WEIGHT_LIMIT = 0.5;

/** The paper's layers of d and d / 2, within limits that keep narrow tables learnable and rounds short. */
function hiddenLayers(d: number): number[] {
  const width = clamp(d, 8, 32);
  return [width, width >> 1];
}

function initialCritic(sizes: readonly number[], random: Random): Float64Array {
  return Float64Array.from(
    sizes.flatMap((fanIn, layer) =>
      Array.from(
        { length: (fanIn + 1) * (sizes[layer + 1] ?? 1) },
        () => (2 * random.uniform() - 1) / Math.sqrt(fanIn),
      ),
    ),
  );
}

export class Training {
  /** The generator's weights to publish. */
  readonly average: Float64Array;
  readonly #schedule: Schedule;
  readonly #random: Random;
  readonly #network: Omit<GradientQuery, 'weights'>;
  readonly #critic: Perceptron;
  readonly #criticWeights: Float64Array;
  readonly #criticAdam: Adam;
  readonly #generator: Generator;
  readonly #weights: Float64Array;
  readonly #adam: Adam;
  readonly #cutLinks: Float64Array[] = [];

  constructor(columns: readonly Standardisation[], schedule: Schedule, random: Random) {
    const d = columns.length;
    const hidden = hiddenLayers(d);
    // A constant column reads as 0 at any scale.
    const inputs = columns.map(({ center, scale }, column) => ({ column, center, scale: scale || 1 }));
    this.#schedule = schedule;
    this.#random = random;
    this.#network = { kind: 'gradient', inputs, hidden, slope: SLOPE, clip: CLIP };
    this.#critic = new Perceptron([d, ...hidden], SLOPE);
    this.#criticWeights = initialCritic([d, ...hidden], random);
    this.#criticAdam = new Adam(this.#criticWeights.length, BETA_1);
    this.#weights = initialGenerator(d, random);
    this.#generator = new Generator(d, this.#weights);
    this.#adam = new Adam(this.#weights.length, BETA_1);
    this.average = this.#weights.slice();
  }

  /** One round. The real sample's size is secret, so its sum is divided by the size to expect of `records`. */
  async stepCritic(curator: Curator, share: number, sampleRate: number, records: number): Promise<void> {
    const { batch, criticRate } = this.#schedule;
    const weights = this.#criticWeights;
    const [real] = await curator.measure(
      [{ query: { ...this.#network, weights: Array.from(weights) }, share }],
      {
        stage: 'training the critic',
        sampleRate,
      },
    );
    const gradient = new Float64Array(weights.length);
    for (let r = 0; r < batch; r++) {
      this.#judgeFreshRow();
      addClipped(gradient, this.#critic.weightGradient, CLIP, 1);
    }
    for (let w = 0; w < weights.length; w++)
      gradient[w] = (gradient[w] / batch - real.values[w] / (sampleRate * records)) * (CLIP / GRADIENT_UNIT);
    this.#criticAdam.descend(weights, gradient, criticRate);
    for (let w = 0; w < weights.length; w++) weights[w] = clamp(weights[w], -WEIGHT_LIMIT, WEIGHT_LIMIT);
  }

  stepGenerator(penalty: number): void {
    const { batch } = this.#schedule;
    const gradient = new Float64Array(this.#weights.length);
    const pull = this.#critic.inputGradient;
    for (let r = 0; r < batch; r++) {
      this.#judgeFreshRow();
      for (let j = 0; j < pull.length; j++) pull[j] /= -batch;
      this.#generator.backward(pull, gradient);
    }
    addPenaltyGradient(gradient, this.#weights, pull.length, penalty);
    this.#adam.descend(this.#weights, gradient, GENERATOR_RATE);
    for (const link of this.#cutLinks) link.fill(0);
    updateAverage(this.average, this.#weights, MEMORY);
  }

  /** Cuts, for good, every link between columns that is no stronger than `threshold`. */
  prune(threshold: number): void {
    for (let j = 1; j < this.#network.inputs.length; j++) {
      for (let k = 0; k < j; k++) {
        if (linkStrength(this.#weights, j, k) > threshold) continue;
        this.#cutLinks.push(linkOf(this.#weights, j, k).fill(0));
        linkOf(this.average, j, k).fill(0);
      }
    }
  }

  #judgeFreshRow(): void {
    this.#critic.input.set(this.#generator.draw(this.#random));
    this.#critic.differentiate(this.#criticWeights);
  }
}

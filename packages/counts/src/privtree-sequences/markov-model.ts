// A Markov model of variable order: what follows each context of a tree, with noise.
import { demandIntact } from '@blindmeans/errors/damage';
import type { Random } from '@blindmeans/numerics/random';
import { sum } from '@blindmeans/numerics/vectors';
import { ContextTree, MAX_SEQUENCE_LENGTH } from '@blindmeans/privacy/mechanism';
import { z } from 'zod';
import { laplaceNoiseSchema } from '../intervals/laplace-noise.ts';

export const sequenceModelSchema = z.strictObject({
  /** Sequences were cut to this many symbols, counting the end as one. */
  maxLength: z.int().min(1).max(MAX_SEQUENCE_LENGTH),
  /** The contexts that were split, in order. Each gets a child for every symbol, and then one for the start. */
  splits: z.array(z.int().min(0)).min(1),
  /** For each context that was not, how often every symbol follows it, and then how often the end does. */
  counts: z.array(z.number()),
  noise: laplaceNoiseSchema,
});

export type SequenceModel = z.infer<typeof sequenceModelSchema>;

/** A sum of so many noisy counts. */
export interface Measured {
  readonly count: number;
  readonly terms: number;
}

export interface Run {
  readonly symbols: readonly number[];
  readonly frequency: number;
}

export class MarkovModel {
  readonly #tree: ContextTree;
  readonly #maxLength: number;
  /** By node: its row of counts summed over the leaves below it, how many those are, and its context's length. */
  readonly #counts: Float64Array;
  readonly #leaves: Int32Array;
  readonly #depths: Int32Array;
  readonly #predictions = new Map<number, Float64Array>();

  constructor(symbols: number, { splits, counts, maxLength }: SequenceModel) {
    const tree = ContextTree.of(symbols, splits);
    demandIntact(tree !== undefined, 'its contexts do not form a tree');
    const { size, fanOut } = tree;
    demandIntact(counts.length === (size - splits.length) * fanOut, 'its counts do not fit its contexts');
    this.#tree = tree;
    this.#maxLength = maxLength;
    this.#counts = new Float64Array(size * fanOut);
    this.#leaves = new Int32Array(size);
    this.#depths = new Int32Array(size);
    tree.leaves().forEach((node, leaf) => {
      this.#row(node).set(counts.slice(leaf * fanOut, (leaf + 1) * fanOut));
      this.#leaves[node] = 1;
    });
    // Negative counts are summed as they are: raising them first would inflate every shorter context.
    for (let node = size - 1; node > 0; node--) {
      const parent = tree.parentOf(node);
      this.#row(node).forEach((count, next) => (this.#counts[parent * fanOut + next] += count));
      this.#leaves[parent] += this.#leaves[node];
    }
    for (let node = 1; node < size; node++) this.#depths[node] = this.#depths[tree.parentOf(node)] + 1;
  }

  get contexts(): number {
    return this.#leaves[0];
  }

  /** Something follows the start of each sequence, once. */
  get sequences(): Measured {
    return { count: sum(this.#row(this.#tree.find([], 0, true))), terms: this.#tree.fanOut };
  }

  /** The sequences that have a start and no end, since they were cut. */
  get cutShort(): Measured {
    const { count, terms } = this.sequences;
    return { count: count - this.#row(0)[this.#tree.mark], terms: terms + this.#leaves[0] };
  }

  /** How often a run occurs, if all of it but the last symbol is a context; otherwise only the model can say. */
  measured(run: readonly number[]): Measured | undefined {
    const last = run.length - 1;
    const node = this.#tree.find(run, last, false);
    if (this.#depths[node] < last) return undefined;
    return { count: this.#row(node)[run[last]], terms: this.#leaves[node] };
  }

  /** The probability that `run` comes next after `history`, somewhere in a sequence. */
  probability(history: readonly number[], run: readonly number[]): number {
    const both = [...history, ...run];
    return run.reduce(
      (p, symbol, i) => p * this.#predict(this.#tree.find(both, history.length + i, false))[symbol],
      1,
    );
  }

  frequency([first, ...rest]: readonly number[]): number {
    return Math.max(0, this.#row(0)[first]) * this.probability([first], rest);
  }

  /** Best first, since a longer run is never more frequent than its beginning. */
  mostFrequent(wanted: number): Run[] {
    const found: Run[] = [];
    const extensions = (symbols: readonly number[]): Run[] =>
      Array.from({ length: this.#tree.mark }, (_, next) => [...symbols, next]).map((longer) => ({
        symbols: longer,
        frequency: this.frequency(longer),
      }));
    let frontier = extensions([]);
    while (found.length < wanted) {
      const [best, ...others] = frontier
        .sort((a, b) => b.frequency - a.frequency)
        .slice(0, wanted - found.length);
      if (!best || best.frequency === 0) break;
      found.push(best);
      frontier = best.symbols.length < this.#maxLength ? others.concat(extensions(best.symbols)) : others;
    }
    return found;
  }

  draw(random: Random): number[] {
    const sequence: number[] = [];
    while (sequence.length < this.#maxLength) {
      const next = random.weighted(this.#predict(this.#tree.find(sequence, sequence.length, true)));
      if (next === this.#tree.mark) break;
      sequence.push(next);
    }
    return sequence;
  }

  #row(node: number): Float64Array {
    return this.#counts.subarray(node * this.#tree.fanOut, (node + 1) * this.#tree.fanOut);
  }

  /** A context with no count above 0 predicts as its parent does, and the root then predicts the end. */
  #predict(context: number): Float64Array {
    const known = this.#predictions.get(context);
    if (known) return known;
    let node = context;
    while (node > 0 && !this.#row(node).some((count) => count > 0)) node = this.#tree.parentOf(node);
    const counts = this.#row(node).map((count) => Math.max(0, count));
    const total = sum(counts);
    const prediction = counts.map((count, next) =>
      total > 0 ? count / total : Number(next === this.#tree.mark),
    );
    this.#predictions.set(context, prediction);
    return prediction;
  }
}

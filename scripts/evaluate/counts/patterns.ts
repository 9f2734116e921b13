// Runs in sequences, patterns in a graph, and the largest of Zipf's counts.
import { ladder } from '@blindmeans/counts/ladder/ladder';
import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { mean, median, range, sum } from '@blindmeans/numerics/vectors';
import { Graph, ladderOf } from '@blindmeans/privacy/holder';
import type { Table } from '@blindmeans/table/table';
import { privtreeSequences } from '../../../packages/counts/src/privtree-sequences/privtree-sequences.ts';
import { markovModelOf } from '../../../packages/counts/src/privtree-sequences/uses.ts';
import { sparseVector } from '../../../packages/counts/src/sparse-vector/sparse-vector.ts';
import { topCounts } from '../../../packages/counts/src/top-counts/top-counts.ts';
import { climb } from '../../../packages/privacy/src/central/ladder/subgraph-count.ts';
import { type Bench, overSeeds } from '../../harness/suite.ts';
import { GRQC_NODES, grqc, histogramTable, msnbc, zipfCounts } from './data.ts';

/** The most frequent runs of any length. A run is no more frequent than its beginning. */
function topRuns(sequences: readonly number[][], wanted: number): Set<string> {
  const counts = new Map<string, number>();
  let top = new Set(['']);
  for (let length = 1; [...top].some((run) => run.length === length - 1); length++) {
    for (const text of sequences.map((sequence) => String.fromCharCode(...sequence))) {
      for (let start = 0; start + length <= text.length; start++) {
        const run = text.slice(start, start + length);
        if (top.has(run.slice(0, -1))) counts.set(run, (counts.get(run) ?? 0) + 1);
      }
    }
    top = new Set(
      [...counts]
        .sort((a, b) => b[1] - a[1])
        .slice(0, wanted)
        .map(([run]) => run),
    );
  }
  return top;
}

export async function evaluateSequences(bench: Bench): Promise<void> {
  const { table, sequences } = msnbc(bench);
  const truth = topRuns(sequences, 100);
  const precision = async (federated: boolean, options: Record<string, unknown>): Promise<number> =>
    mean(
      await overSeeds(20, async (seed) => {
        const result = await runSeeded(privtreeSequences, table, { epsilon: 0.4, seed, federated, options });
        const found = markovModelOf(result).mostFrequent(100);
        return found.filter(({ symbols }) => truth.has(String.fromCharCode(...symbols))).length / 100;
      }),
    );
  for (const federated of [false, true]) {
    const label = `MSNBC, ε 0.4, ${federated ? 'federated' : 'central'}: top-100 precision`;
    bench.check(`${label}, length 30`, await precision(federated, { maxLength: 30 }), { atLeast: 0.86 });
    bench.show(`${label}, private length`, await precision(federated, {}));
  }
}

const EPSILONS = [0.05, 0.1, 0.4, 1, 1.6];

/** The count and the first three widths, then the median % error at each ε, from the exact law. */
export const GRQC_PATTERNS = [
  ['triangles', 3, [48_260, 61, 62, 63], [6.08, 2.48, 0.487, 0.189, 0.116]],
  ['stars', 3, [2_482_738, 6163, 6243, 6324], [15.7, 5.06, 0.941, 0.37, 0.228]],
  ['cliques', 4, [329_297, 1027, 1088, 1150], [84, 16.5, 1.56, 0.512, 0.297]],
  ['k-triangles', 2, [2_041_499, 5978, 6222, 6470], [54.1, 11.5, 1.32, 0.463, 0.275]],
] as const;

export async function evaluateLadder(bench: Bench): Promise<void> {
  const table = grqc(bench);
  const graph = await Graph.of({ ends: [0, 1], first: 0, nodes: GRQC_NODES }, table);
  const random = seededRandom('ladder');
  for (const [pattern, k, exact, errors] of GRQC_PATTERNS) {
    const found = await ladderOf(pattern, k, graph);
    const wrong = [found.count, ...range(3).map(found.width)].filter(
      (value, i) => value !== BigInt(exact[i]),
    );
    bench.check(`GrQc, ${pattern}: how many of the count and three widths are wrong`, wrong.length, {
      atMost: 0,
    });
    const widths: bigint[] = [];
    const remembered = { ...found, width: (t: number) => (widths[t] ??= found.width(t)) };
    EPSILONS.forEach((epsilon, e) => {
      const misses = range(10_000).map(() =>
        Math.abs(Number(climb(remembered, epsilon, random) - found.count)),
      );
      const target = { atLeast: 0.95 * errors[e], atMost: 1.05 * errors[e] };
      bench.check(`${pattern}, ε ${epsilon}: median % error`, (100 * median(misses)) / exact[0], target);
    });
  }
  for (const epsilon of [0.1, 1]) {
    const misses = await overSeeds(300, async (seed) => {
      const { model } = await runSeeded(ladder, table, {
        epsilon,
        seed,
        federated: true,
        options: { pattern: 'stars', k: 3 },
      });
      return Math.abs(model.count / GRQC_PATTERNS[1][2][0] - 1);
    });
    bench.show(`stars, federated, ε ${epsilon}: median % error`, 100 * median(misses));
  }
}

const ZIPF = zipfCounts(10_000);
const TOP = 100;

/** One less the true counts of the chosen items over those of the true top, over 100 shuffles at ε = 0.5. */
async function scoreError(
  choose: (table: Table, run: { epsilon: number; seed: number }) => Promise<number[]>,
): Promise<number> {
  const errors = await overSeeds(100, async (seed) => {
    const counts = seededRandom(seed, 'shuffle').shuffle([...ZIPF]);
    const chosen = await choose(histogramTable([counts.length], counts), { epsilon: 0.5, seed });
    return 1 - sum(chosen.map((item) => counts[item])) / sum(ZIPF.slice(0, TOP));
  });
  return mean(errors);
}

export async function evaluateTopCounts(bench: Bench): Promise<void> {
  const errorOf = (federated: boolean): Promise<number> =>
    scoreError(async (table, run) => {
      const { model } = await runSeeded(topCounts, table, {
        ...run,
        federated,
        options: { k: TOP, countShare: 0 },
      });
      return model.top.map(({ candidate }) => candidate);
    });
  // Too small an error would mean too little noise.
  bench.check('Zipf, top 100, central: score error', await errorOf(false), { atLeast: 0.029, atMost: 0.037 });
  bench.show('Zipf, top 100, federated: score error', await errorOf(true));
}

export async function evaluateSparseVector(bench: Bench): Promise<void> {
  const options = { k: TOP, countShare: 0, threshold: (ZIPF[TOP - 1] + ZIPF[TOP]) / 2 };
  const error = await scoreError(async (table, run) => {
    const { answers } = (await runSeeded(sparseVector, table, { ...run, options })).model;
    return range(answers.length).filter((item) => answers[item].above);
  });
  bench.check('Zipf, 100 above: score error', error, { atLeast: 0.29, atMost: 0.41 });
}

// The counting mechanisms' times. Whole runs include the exact noise.
import { ladder } from '@blindmeans/counts/ladder/ladder';
import { openThresholdStream } from '@blindmeans/counts/sparse-vector/stream';
import { localSite } from '@blindmeans/engine/local-site';
import type { Mechanism } from '@blindmeans/engine/mechanism';
import type { Result } from '@blindmeans/engine/result';
import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import type { Table } from '@blindmeans/table/table';
import { dawa } from '../../packages/counts/src/dawa/dawa.ts';
import { hdpview } from '../../packages/counts/src/hdpview/hdpview.ts';
import { denseEstimator } from '../../packages/counts/src/hierarchical-wls/dense-estimator.ts';
import { hierarchicalWls } from '../../packages/counts/src/hierarchical-wls/hierarchical-wls.ts';
import { privtreeSequences } from '../../packages/counts/src/privtree-sequences/privtree-sequences.ts';
import { privtree } from '../../packages/counts/src/privtree/privtree.ts';
import type { Design, Estimator } from '../../packages/counts/src/tables/design.ts';
import { evenEstimator } from '../../packages/counts/src/tables/even-estimator.ts';
import { pureNoise } from '../../packages/counts/src/tables/release.ts';
import { ScalarTree, leafFlags } from '../../packages/counts/src/tables/scalar-tree.ts';
import { topCounts } from '../../packages/counts/src/top-counts/top-counts.ts';
import { type Ends, cubeEnds, twoColumnEnds, whereOf } from '../evaluate/counts/boxes.ts';
import {
  adult,
  cabTrips,
  grqc,
  histogram,
  histogramTable,
  msnbc,
  zipfCounts,
} from '../evaluate/counts/data.ts';
import { completeTree, determined, everyMargin } from '../evaluate/counts/designs.ts';
import { GRQC_PATTERNS } from '../evaluate/counts/patterns.ts';
import { wholeColumn } from '../harness/data.ts';
import { type Bench, type Suite, overSeeds, seconds } from '../harness/suite.ts';

const random = seededRandom('counts');

function runOnce(mechanism: Mechanism, table: Table, options = {}, federated = false): Promise<Result> {
  return runSeeded(mechanism, table, { epsilon: 1, seed: 1, options, federated });
}

async function timeForms(
  bench: Bench,
  label: string,
  mechanism: Mechanism,
  table: Table,
  limits: readonly [central: number, federated: number],
  options = {},
): Promise<void> {
  for (const federated of [false, true]) {
    const time = await seconds(() => runOnce(mechanism, table, options, federated));
    bench.check(`${label}, ${federated ? 'federated form' : 'central'}: s`, time, {
      atMost: limits[Number(federated)],
    });
  }
}

async function timeQuestions(
  mechanism: Mechanism,
  table: Table,
  questions: readonly Ends[],
): Promise<number> {
  const result = await runOnce(mechanism, table);
  return seconds(() => {
    const answerer = mechanism.answerer?.(result);
    for (const ends of questions) answerer?.({ where: whereOf(table, ends), level: 0.95 });
  });
}

async function bestOfFive(work: () => unknown): Promise<number> {
  return Math.min(...(await overSeeds(5, () => seconds(work))));
}

function timeFit(
  design: Design,
  estimatorOf: (design: Design, undetermined: () => never) => Estimator,
): Promise<number> {
  const measured = pureNoise(design, { law: 'gaussian' }, random);
  return seconds(() => estimatorOf(design, determined).fit(measured));
}

/** How far the process's memory rises while `work` runs, in MB. It is looked at whenever the work yields, and at its end. */
async function addedMemory(work: () => Promise<unknown>): Promise<number> {
  const before = process.memoryUsage.rss();
  let most = before;
  const look = (): number => (most = Math.max(most, process.memoryUsage.rss()));
  const timer = setInterval(look, 10);
  await work().finally(() => clearInterval(timer));
  return (look() - before) / 1e6;
}

async function benchSeaBlue(bench: Bench): Promise<void> {
  bench.check(
    '6 columns of 6 levels, 117,649 counts: s',
    await timeFit(everyMargin(range(6).map(() => 6)), evenEstimator),
    { atMost: 0.08 },
  );
  const memory = await addedMemory(async () =>
    bench.check('2,897,856 counts: s', await timeFit(everyMargin([2, 2, 42, 63, 116]), evenEstimator), {
      atMost: 0.48,
    }),
  );
  bench.check('2,897,856 counts: added MB', memory, { atMost: 150 });
}

async function benchHierarchy(bench: Bench): Promise<void> {
  const perLeaf: number[] = [];
  for (const leaves of [1e4, 1e5, 1e6]) {
    const parents = completeTree((10 * leaves - 1) / 9, 10);
    const ones = new Float64Array(parents.length).fill(1);
    // Each size solves a million leaves in all and keeps the results, so that all touch as much fresh memory.
    const trees = range(1e6 / leaves);
    const time = await bestOfFive(() =>
      trees.map(() => new ScalarTree(parents, ones)).map((tree) => tree.estimate(ones)),
    );
    bench.check(`one count a node, ${leaves} leaves: s a tree`, time / trees.length, {
      atMost: 9e-8 * leaves,
    });
    perLeaf.push(time);
  }
  bench.check('time a leaf at a million over that at 10,000', perLeaf[2] / perLeaf[0], { atMost: 1.35 });
  for (const side of [100, 316, 1000]) {
    const table = encodedTable(
      ['x', 'y'].map((name) => wholeColumn(name, side)),
      [[0, 0]],
    );
    bench.show(
      `a whole run with its noise, ${side ** 2} leaves: s`,
      await seconds(() => runOnce(hierarchicalWls, table)),
    );
  }

  const wide = everyMargin([2, 2, 8, 63], completeTree(1000, 10));
  bench.check('2,016 cells and every margin, 1,000 nodes: s', await timeFit(wide, evenEstimator), {
    atMost: 0.8,
  });
  const dense = everyMargin([4, 4], completeTree(10_000, 10));
  bench.check('dense matrices, 16 cells, 10,000 nodes: s', await timeFit(dense, denseEstimator), {
    atMost: 5,
  });
  const { variances } = denseEstimator(dense, determined);
  const leaves = Float64Array.from(
    leafFlags(dense.parents),
    (isLeaf, node) => isLeaf * Number(node % 9 === 0),
  );
  const time = await bestOfFive(() => variances?.ofSum({ table: 0, weights: [], leaves }));
  bench.check('the variance of 1,000 of their leaves: ms', 1000 * time, { atMost: 50 });
}

async function benchDawa(bench: Bench): Promise<void> {
  await timeForms(
    bench,
    '4,096 cells',
    dawa,
    histogramTable([4096], histogram(bench, 'hepth-4096')),
    [0.6, 0.4],
  );
  const grid = histogramTable([256, 256], histogram(bench, 'gowalla-256x256'));
  const memory = await addedMemory(() => timeForms(bench, '256 × 256 cells', dawa, grid, [3.7, 2.8]));
  bench.check('256 × 256 cells: added MB', memory, { atMost: 60 });
}

async function benchHdpview(bench: Bench): Promise<void> {
  const table = adult(bench);
  await timeForms(bench, 'Adult, 14 columns', hdpview, table, [2.2, 0.6]);
  const questions = range(3000).map(() => twoColumnEnds(table, random));
  bench.check('3,000 questions with intervals: s', await timeQuestions(hdpview, table, questions), {
    atMost: 1.5,
  });
}

async function benchPrivtree(bench: Bench): Promise<void> {
  const table = cabTrips(bench, 4);
  await timeForms(bench, '100,000 points in 4 dimensions', privtree, table, [0.9, 1]);
  const questions = range(10_000).map((q) => cubeEnds(table, [1e-4, 1e-3, 1e-2][q % 3], random));
  bench.check('10,000 questions with intervals: s', await timeQuestions(privtree, table, questions), {
    atMost: 1.7,
  });
}

async function benchLadder(bench: Bench): Promise<void> {
  const table = grqc(bench);
  const time = await seconds(async () => {
    for (const [pattern, k] of GRQC_PATTERNS)
      await runOnce(ladder, table, pattern === 'triangles' ? {} : { pattern, k });
  });
  bench.check('four patterns in GrQc: s', time, { atMost: 0.6 });
}

async function benchStream(bench: Bench): Promise<void> {
  const site = localSite(histogramTable([100_000], zipfCounts(100_000)));
  const time = await seconds(async () => {
    const stream = await openThresholdStream(site, { epsilon: 1, k: 100 });
    for (let x = 0; x < 100_000; x++) stream.ask({ x }, 5000);
  });
  bench.check('100,000 questions, counting included: s', time, { atMost: 0.9 });
}

export const suites: Suite[] = [
  { names: ['sea-blue'], run: benchSeaBlue },
  { names: ['dawa'], run: benchDawa },
  { names: ['hierarchical-wls'], run: benchHierarchy },
  { names: ['hdpview'], run: benchHdpview },
  { names: ['privtree'], run: benchPrivtree },
  {
    names: ['privtree-sequences'],
    run: (bench) =>
      timeForms(bench, 'MSNBC', privtreeSequences, msnbc(bench).table, [0.42, 0.22], { maxLength: 30 }),
  },
  { names: ['ladder'], run: benchLadder },
  {
    names: ['top-counts'],
    run: (bench) =>
      timeForms(bench, '300 of a million', topCounts, histogramTable([1e6], zipfCounts(1e6)), [1.7, 2], {
        k: 300,
      }),
  },
  { names: ['sparse-vector'], run: benchStream },
];

// The time of one central run of each clustering method other than k-means by Lloyd steps, from rows in memory.
import { distanceMatrix } from '@blindmeans/clustering/metric-kmedian/metric';
import { execute } from '@blindmeans/engine/execute';
import { localSite } from '@blindmeans/engine/local-site';
import type { Progress } from '@blindmeans/engine/site';
import { loadMechanism } from '@blindmeans/library/catalog';
import { seededRandom } from '@blindmeans/numerics/random';
import { clamp, median, range } from '@blindmeans/numerics/vectors';
import type { Table } from '@blindmeans/table/table';
import { graphMetric } from '../../packages/clustering/src/metric-kmedian/read-graph.ts';
import {
  DENSITY_NAMES,
  GRAPH_NODES,
  boxedTable,
  demandAmong,
  demandTable,
  densitySet,
  groupedGraph,
  largeSet,
  synth,
  unitSet,
} from '../evaluate/clustering/sets.ts';
import { type Bench, type Suite, overSeeds, seconds } from '../harness/suite.ts';

interface Timing {
  readonly label: string;
  readonly table: Table;
  readonly options: Readonly<Record<string, unknown>>;
  readonly epsilon?: number;
  /** The target, in seconds. */
  readonly atMost: number;
  /** Short runs are repeated, since the first also pays for compiling. */
  readonly runs?: number;
}

/** Rows around twenty centres in [0, 1]^d. */
function scattered(rows: number, d: number, deviation: number): Table {
  const random = seededRandom(rows);
  const centers = range(20).map(() => range(d).map(() => random.uniform()));
  const box = range(d).map(() => [0, 1]);
  const points = range(rows).map((r) =>
    centers[r % 20].map((x) => clamp(x + deviation * random.normal(), 0, 1)),
  );
  return boxedTable(box, points);
}

function timed(name: string, timings: (bench: Bench) => Iterable<Timing>): Suite {
  return {
    names: [name],
    async run(bench) {
      const mechanism = await loadMechanism(name);
      for (const { label, table, options, epsilon = 1, atMost, runs = 1 } of timings(bench)) {
        const times = await overSeeds(runs, () =>
          seconds(() => execute(mechanism, localSite(table), { epsilon, options })),
        );
        bench.check(`${label}: seconds`, median(times), { atMost });
      }
    },
  };
}

async function timeGraph(bench: Bench): Promise<void> {
  const graph = groupedGraph(1).edges;
  const forDistances = await seconds(() => distanceMatrix(graphMetric(graph), async () => {}));
  bench.check('3000 nodes, all shortest paths: seconds', forDistances, { atMost: 8 });
  const mechanism = await loadMechanism('metric-kmedian');
  const site = localSite(demandTable(demandAmong(range(GRAPH_NODES), seededRandom(1))));
  for (const [variant, atMost] of Object.entries({ histogram: 0.9, published: 2.5 })) {
    let distancesDone = performance.now();
    const onProgress = (progress: Progress): void => {
      if (progress.type === 'work' && progress.stage === 'finding distances')
        distancesDone = performance.now();
    };
    await execute(mechanism, site, { epsilon: 1, options: { k: 10, graph, variant }, onProgress });
    bench.check(`k 10, ${variant}, after that: seconds`, (performance.now() - distancesDone) / 1000, {
      atMost,
    });
  }
}

export const suites: Suite[] = [
  timed('eugkm', (bench) => [
    { label: 's1, 30 starts', table: unitSet(bench, 's1'), options: { k: 15 }, atMost: 0.07, runs: 5 },
  ]),
  timed('hybrid-kmeans', function* (bench) {
    const adult = { table: unitSet(bench, 'adult'), options: { k: 5 } };
    yield { ...adult, label: 'adult, ε 0.05', epsilon: 0.05, atMost: 0.4 };
    yield { ...adult, label: 'adult, ε 1', atMost: 60 };
  }),
  timed('dpm', function* () {
    for (const [d, atMost] of [[10, 0.7] as const, [100, 4] as const]) {
      const { table } = synth(d);
      for (const variant of ['histograms', 'published']) {
        yield { label: `synth-${d}d, ${variant}`, table, options: { variant }, atMost };
      }
    }
  }),
  timed('hst', function* (bench) {
    const run = { options: { k: 10 }, epsilon: 0.5 };
    yield { ...run, label: 'skin', table: largeSet(bench, 'skin'), atMost: 1.5 };
    yield { ...run, label: 'a million rows of 4 columns', table: scattered(1e6, 4, 0.05), atMost: 4.5 };
  }),
  { names: ['metric-kmedian'], run: timeGraph },
  timed('distance-kmeans', function* (bench) {
    const [s1, adult] = [unitSet(bench, 's1'), unitSet(bench, 'adult')];
    const published = { distance: 0.05, variant: 'published' };
    yield { label: 's1, grid', table: s1, options: { k: 16, distance: 0.05 }, atMost: 0.012, runs: 5 };
    yield { label: 's1, published', table: s1, options: { ...published, k: 16 }, atMost: 0.45 };
    yield { label: 'adult, published', table: adult, options: { ...published, k: 8 }, atMost: 6 };
  }),
  timed('dbscan', function* (bench) {
    const limits = {
      circles: 0.02,
      moons: 0.012,
      blobs: 0.006,
      'cluto-t4': 0.014,
      'cluto-t5': 0.009,
      'cluto-t7': 0.013,
    };
    for (const name of DENSITY_NAMES)
      yield { ...densitySet(bench, name), label: name, atMost: limits[name], runs: 5 };
    const [dense, sparse] = [scattered(2e6, 2, 0.02), scattered(1e5, 2, 1e-5)];
    yield { label: '2 million rows, 500,000 cells', table: dense, options: { radius: 0.002 }, atMost: 1.5 };
    yield {
      label: '100,000 rows, 10^12 cells',
      table: sparse,
      options: { radius: Math.SQRT2 * 1e-6 },
      atMost: 0.4,
    };
  }),
];

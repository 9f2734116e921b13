import { searchSites } from '@blindmeans/clustering/metric-kmedian/local-search';
import { metricKmedian } from '@blindmeans/clustering/metric-kmedian/metric-kmedian';
import { type Rows, distanceMatrix } from '@blindmeans/clustering/metric-kmedian/metric';
import { seededRandom } from '@blindmeans/numerics/random';
import { medianCost } from '@blindmeans/numerics/swap-costs';
import { largest, mean, range } from '@blindmeans/numerics/vectors';
import { graphMetric } from '../../../packages/clustering/src/metric-kmedian/read-graph.ts';
import { readLines } from '../../harness/data.ts';
import { type Bench, overSeeds } from '../../harness/suite.ts';
import { GRAPH_NODES, demandAmong, demandTable, groupedGraph } from './sets.ts';
import { type Runs, SETTINGS, runMany } from './settings.ts';

const RUNS = 10;

/** Beasley's instances: k and the published optimum. */
const P_MEDIAN = { pmed1: [5, 5819], pmed5: [33, 1355], pmed10: [67, 1255] };

const unpaced = async (): Promise<void> => {};

interface Problem {
  /** The cost of ordinary local search. */
  readonly ordinary: (seed: number) => Promise<number>;
  /** The mean cost of private runs. */
  readonly privately: (runs: Omit<Runs, 'runs'>) => Promise<number>;
}

async function problemsOn(graph: Rows, k: number): Promise<(demand: readonly number[]) => Problem> {
  const metric = graphMetric(graph);
  const distances = await distanceMatrix(metric, unpaced);
  const indexOf = (name: string | number): number => metric.names.indexOf(String(name));
  return (demand) => {
    const weights = new Float64Array(metric.names.length);
    for (const node of demand) weights[indexOf(node)]++;
    const cost = (sites: readonly number[]): number => medianCost(distances, weights, sites);
    return {
      ordinary: async (seed) => cost(await searchSites(distances, weights, k, seededRandom(seed), unpaced)),
      async privately({ options, ...request }) {
        const all = { ...request, runs: RUNS, options: { k, graph, ...options } };
        const results = await runMany(metricKmedian, demandTable(demand), all);
        return mean(results.map(({ model }) => cost(model.sites.map(indexOf))));
      },
    };
  };
}

export async function checkPMedian(bench: Bench): Promise<void> {
  for (const [name, [k, optimum]] of Object.entries(P_MEDIAN)) {
    const graph = readLines(bench.data(`clustering-extra/${name}.txt`));
    const problemOf = await problemsOn(graph, k);
    const nodes = graphMetric(graph).names.map(Number);
    const ratios = (await overSeeds(RUNS, problemOf(nodes).ordinary)).map((cost) => cost / optimum);
    bench.check(`${name}, no privacy: least cost over the optimum`, Math.min(...ratios), { atLeast: 1 });
    if (name !== 'pmed1') {
      bench.check(`${name}, no privacy: mean cost over the optimum`, mean(ratios), { atMost: 1.02 });
      continue;
    }
    bench.check(`${name}, no privacy: greatest cost over the optimum`, largest(ratios), { atMost: 1 });
    const { privately } = problemOf(range(20).flatMap(() => nodes));
    const label = `${name}, 20 records a node, ε 1`;
    for (const setting of SETTINGS) {
      const cost = await privately({ epsilon: 1, setting });
      bench.check(`${label}, ${setting}: over the optimum`, cost / (20 * optimum), { atMost: 1.01 });
    }
    const published = await privately({ epsilon: 1, options: { variant: 'published' } });
    bench.show(`${label}, published: over the optimum`, published / (20 * optimum));
  }
}

export async function checkGroupedGraphs(bench: Bench): Promise<void> {
  for (const longest of [1, 100]) {
    const { edges, groups } = groupedGraph(longest);
    const problemOf = await problemsOn(edges, 10);
    const demands = [
      { spread: 'balanced', nodes: range(GRAPH_NODES), atMost: 1.1 },
      { spread: 'two groups', nodes: groups.slice(0, 2).flat(), atMost: 1.6 },
    ];
    for (const { spread, nodes, atMost } of demands) {
      const { ordinary, privately } = problemOf(demandAmong(nodes, seededRandom(1, spread)));
      const reference = await ordinary(1);
      const label = `graph r = ${longest}, ${spread}, ε 1`;
      for (const setting of SETTINGS) {
        const cost = await privately({ epsilon: 1, setting });
        bench.check(`${label}, ${setting}: over no privacy`, cost / reference, { atMost });
      }
      if (longest > 1 || spread !== 'balanced') continue;
      // Alone, the start takes three quarters of ε. This gives it the half that it has before a search.
      const start = await privately({ epsilon: 2 / 3, options: { variant: 'published', iterations: 0 } });
      bench.check(`${label}: the published start, with half of ε`, start / reference, { atMost: 2.5 });
    }
  }
}

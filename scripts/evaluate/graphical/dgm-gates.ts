import { runSeeded } from '@blindmeans/engine/seeded';
import { largest, mean, range, sum } from '@blindmeans/numerics/vectors';
import { cellOf, marginalise, multiply } from '@blindmeans/synthesis/graph/factor';
import { rowsOf } from '@blindmeans/table/encoded';
import type { Table } from '@blindmeans/table/table';
import { nodeWeights } from '../../../packages/synthesis/src/dgm/allocation.ts';
import { dgm } from '../../../packages/synthesis/src/dgm/dgm.ts';
import { type Network, jointWith } from '../../../packages/synthesis/src/graph/network.ts';
import { loadNetwork } from '../../../packages/synthesis/src/model/saved.ts';
import { type Bench, overSeeds } from '../../harness/suite.ts';
import { type KnownNetwork, knownNetwork } from './data-sets.ts';

const SETTINGS = [
  ['uniform', 1],
  ['published', 1],
  ['sized', 1],
  ['uniform', 3],
] as const;

/** Nodes, arcs and free parameters; and the weighted L1 of an independent numpy version in each of the settings. */
const NETWORKS = [
  { name: 'asia', shape: [8, 8, 18], errors: [0.003, 0.0059, 0.0022, 0.0009] },
  { name: 'sachs', shape: [11, 17, 178], errors: [0.019, 0.0277, 0.0144, 0.0069] },
  { name: 'child', shape: [20, 25, 230], errors: [0.0297, 0.0476, 0.0252, 0.0104] },
  { name: 'alarm', shape: [37, 46, 509], errors: [0.0483, 0.0731, 0.0294, 0.0193] },
];

const MARGINALS = [
  ['sachs', 'Akt', [0.609393, 0.310375, 0.080232]],
  ['alarm', 'BP', [0.389993, 0.204708, 0.405299]],
  ['child', 'Disease', [0.047551, 0.333061, 0.291327, 0.226224, 0.050918, 0.050918]],
] as const;

const gap = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  largest(Array.from(a, (x, i) => Math.abs(x - b[i])));
const variableOf = ({ columns }: KnownNetwork, name: string): number =>
  columns.findIndex((column) => column.name === name);

export function dgmOracles(bench: Bench): void {
  for (const { name, shape } of NETWORKS) {
    const { nodes, sizes } = knownNetwork(bench, name).network;
    const free = sum(nodes.map(({ variable, table }) => table.length - table.length / sizes[variable]));
    const read = [nodes.length, sum(nodes.map(({ parents }) => parents.length)), free];
    bench.check(`${name}: nodes, arcs and parameters, off by`, gap(read, shape), { atMost: 0 });
  }
  for (const [name, column, expected] of MARGINALS) {
    const known = knownNetwork(bench, name);
    bench.check(
      `${name}: P(${column}), off by`,
      gap(jointWith(known.network, [variableOf(known, column)]), expected),
      { atMost: 1e-6 },
    );
  }
  const sachs = knownNetwork(bench, 'sachs');
  const { nodes, sizes } = sachs.network;
  const families = nodes.map(({ parents, variable }) => [...parents, variable]);
  const weights = nodeWeights(families, sizes);
  const weightOf = (name: string): number =>
    weights[nodes.findIndex(({ variable }) => variable === variableOf(sachs, name))];
  bench.check(
    'sachs: weights of PKC and PKA, off by',
    gap([weightOf('PKC'), weightOf('PKA')], [48, 38.8889]),
    { atMost: 1e-4 },
  );
  const joint = multiply(
    nodes.map(({ table }, n) => ({ scope: families[n], values: table })),
    sizes,
  );
  const pairs = range(sizes.length - 1).map((variable) => [variable + 1, variable]);
  const gaps = pairs.map((pair) =>
    gap(jointWith(sachs.network, pair), marginalise(joint, pair, sizes).values),
  );
  bench.check('sachs: elimination against enumeration, off by', largest(gaps), { atMost: 1e-9 });
}

/** Every query is a sum, so the central and federated forms are one. */
export async function dgmGates(bench: Bench): Promise<void> {
  for (const { name, errors } of NETWORKS) {
    const known = knownNetwork(bench, name);
    const bySeed = await overSeeds(30, async (seed) => {
      const table = known.draw(seed);
      const counts = familyCounts(known.network, table);
      const row = [];
      for (const [variant, epsilon] of SETTINGS) {
        const options = { network: known.text, variant };
        const result = await runSeeded(dgm, table, { seed, epsilon, options, federated: seed % 2 === 0 });
        row.push(weightedError(loadNetwork(result).network, counts));
      }
      return row;
    });
    const means = SETTINGS.map(([variant, epsilon], s) => {
      const error = mean(bySeed.map((row) => row[s]));
      bench.check(`${name}, ${variant}, ε = ${epsilon}: weighted L1`, error, {
        atLeast: 0.75 * errors[s],
        atMost: 1.25 * errors[s],
      });
      return error;
    });
    bench.check(`${name}: sized over uniform`, means[2] / means[0], { atMost: 1 });
  }
}

/** By variable. */
function familyCounts({ nodes, sizes }: Network, table: Table): Float64Array[] {
  const counts: Float64Array[] = [];
  for (const { variable, parents, table: probabilities } of nodes) {
    const [family, own] = [[...parents, variable], new Float64Array(probabilities.length)];
    for (const { row } of rowsOf(table)) own[cellOf(row, family, sizes)]++;
    counts[variable] = own;
  }
  return counts;
}

/** The L1 distance of each row of probabilities from the exact ratios, weighted by its records; the mean over nodes. */
function weightedError({ nodes, sizes }: Network, counts: readonly Float64Array[]): number {
  return mean(
    nodes.map(({ variable, table }) => {
      const [own, size] = [counts[variable], sizes[variable]];
      const misses = own.map((count, cell) => {
        const start = cell - (cell % size);
        return Math.abs(table[cell] * sum(own.subarray(start, start + size)) - count);
      });
      return sum(misses) / sum(own);
    }),
  );
}

// Every method that returns centres, on the same data at the same budget. It prints the tables of docs/clustering.md.
import type { CentersModel } from '@blindmeans/clustering/points/centers-model';
import type { Result } from '@blindmeans/engine/result';
import { InputError } from '@blindmeans/errors/index';
import { loadMechanism } from '@blindmeans/library/catalog';
import { median } from '@blindmeans/numerics/vectors';
import type { Table } from '@blindmeans/table/table';
import { adjustedRand } from '../../../packages/simulation/src/scoring/density.ts';
import type { Bench } from '../../harness/suite.ts';
import { ScaledRows } from '../centers/nicv.ts';
import { labelsOf } from './scores.ts';
import { densitySet, letters, synth, unitSet } from './sets.ts';
import { runMany } from './settings.ts';

const RUNS = 7;

type Options = Readonly<Record<string, unknown>>;

const METHODS: readonly (readonly [name: string, optionsFor: (k: number) => Options])[] = [
  ['kmeans', (k) => ({ k })],
  ['fastlloyd', (k) => ({ k })],
  ['sulloyd', (k) => ({ k })],
  ['eugkm', (k) => ({ k })],
  ['hybrid-kmeans', (k) => ({ k })],
  ['hst', (k) => ({ k, objective: 'means' })],
  ['dpm', () => ({})],
];

async function runAll(name: string, table: Table, options: Options, epsilon = 1): Promise<Result[]> {
  return runMany(await loadMechanism(name), table, { runs: RUNS, epsilon, options });
}

export async function compareCosts(bench: Bench): Promise<void> {
  const cases = [
    { name: 's1', table: unitSet(bench, 's1'), k: 15, epsilon: 1 },
    { name: 's1', table: unitSet(bench, 's1'), k: 15, epsilon: 0.1 },
    { name: 'adult', table: unitSet(bench, 'adult'), k: 5, epsilon: 0.1 },
    { name: 'letters', table: letters(bench).table, k: 26, epsilon: 1 },
    { name: 'synth-10d', table: synth(10).table, k: 64, epsilon: 1 },
  ];
  for (const { name, table, k, epsilon } of cases) {
    const scaled = new ScaledRows(table);
    const optimum = scaled.optimum(k, 5);
    bench.show(`${name}, k ${k}, ε ${epsilon}: median NICV over that without privacy`);
    for (const [method, optionsFor] of METHODS) {
      // A grid over ten columns takes minutes a run.
      if (method.match(/eugkm|hybrid/) && table.columns.length === 10) continue;
      try {
        // Each of these mechanisms has centres.
        const results = (await runAll(method, table, optionsFor(k), epsilon)) as Result<CentersModel>[];
        const figure = (of: (result: Result<CentersModel>) => number): number => median(results.map(of));
        const [centers, rounds] = [
          figure(({ model }) => model.centers.length),
          figure((result) => result.rounds),
        ];
        const cost = figure(({ model }) => scaled.fitOf(model).cost);
        bench.show(`  ${method}: ${centers} centres, ${rounds} rounds`, cost / optimum);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        bench.show(`  ${method}`, 'refused');
      }
    }
  }
}

export async function compareShapes(bench: Bench): Promise<void> {
  for (const [name, k] of [['moons', 2] as const, ['cluto-t5', 6] as const]) {
    const { table, labels, options } = densitySet(bench, name);
    bench.show(`${name}, ε 1: median adjusted Rand index`);
    for (const [method, optionsFor] of [...METHODS, ['dbscan', (): Options => options] as const]) {
      const mechanism = await loadMechanism(method);
      const results = await runAll(method, table, {
        ...optionsFor(k),
        ...(method !== 'dbscan' && { scale: 'none' }),
      });
      const indices = results.flatMap((result) => {
        const labeler = mechanism.labeler?.(result);
        return labeler ? [adjustedRand(labelsOf(table, labeler), labels)] : [];
      });
      bench.show(`  ${method}`, median(indices));
    }
  }
}

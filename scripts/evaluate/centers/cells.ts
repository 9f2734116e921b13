// The FastLloyd paper's benchmark: 12 sets at 5 values of ε make 60 cells, each compared with its authors' code.
import type { CentersModel } from '@blindmeans/clustering/points/centers-model';
import type { Mechanism } from '@blindmeans/engine/mechanism';
import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { geometricMean, mean } from '@blindmeans/numerics/vectors';
import { rowCount } from '@blindmeans/table/table';
import type { ZodObject } from 'zod';
import { fastlloyd } from '../../../packages/clustering/src/lloyd/fastlloyd.ts';
import { type Bench, overSeeds } from '../../harness/suite.ts';
import published from '../peers/fastlloyd.json' with { type: 'json' };
import { BENCHMARK_NAMES, type DataSet, HELD_OUT_SETS, loadHeldOutSet, loadSet } from './data-sets.ts';
import { ScaledRows } from './nicv.ts';

const EPSILONS = [0.1, 0.25, 0.5, 0.75, 1];

/** Fewer runs where one takes long. Those sets' runs also vary less. */
const RUNS: Record<string, number> = { mnist10k: 3, birch2: 10, adult: 20, 'g2-128': 20, digits: 20 };
const DEFAULT_RUNS = 100;
const HELD_OUT_RUNS = 20;

type Authors = 'fastlloyd' | 'sulloyd' | 'glloyd';
type Baselines = Record<string, { optimum: number } & Record<Authors, Record<string, number>>>;

export interface Cell {
  /** Mean NICV: ours, that of the authors' code, and the best known without privacy. */
  readonly ours: number;
  readonly theirs: number;
  readonly optimum: number;
}

/** The geometric mean of our excess over theirs, with both raised to at least `floor` times the optimum. */
export function excessRatio(cells: readonly Cell[], floor: number): number {
  return geometricMean(
    cells.map(({ ours, theirs, optimum }) => {
      const excess = (nicv: number): number => Math.max(nicv - optimum, floor * optimum);
      return excess(ours) / excess(theirs);
    }),
  );
}

/** The mean NICV of seeded runs at each ε, with the paper's δ = 1 / (N ln N). */
async function meanScores<Model extends CentersModel>(
  mechanism: Mechanism<ZodObject, Model>,
  { name, k, table }: DataSet,
  runs: number,
): Promise<number[]> {
  const scaled = new ScaledRows(table);
  const delta = 1 / (rowCount(table) * Math.log(rowCount(table)));
  // Each cell has seeds of its own, so that the cells' errors are independent.
  const seeds = seededRandom(name);
  const means: number[] = [];
  for (const epsilon of EPSILONS) {
    const scores = await overSeeds(runs, async () => {
      const { model } = await runSeeded(mechanism, table, {
        epsilon,
        delta,
        seed: seeds.word(),
        options: { k },
      });
      return scaled.fitOf(model).cost;
    });
    means.push(mean(scores));
  }
  return means;
}

/** Prints a line for each set. */
async function tabulate(
  bench: Bench,
  names: readonly string[],
  floor: number,
  cellsOf: (name: string) => Promise<Cell[]>,
): Promise<Cell[]> {
  const line = (name: string, figures: readonly number[]): string =>
    name.padEnd(14) + figures.map((x) => String(Number(x.toPrecision(4))).padStart(10)).join('');
  bench.show(line('NICV at ε', EPSILONS), 'ratio');
  const all: Cell[] = [];
  for (const name of names) {
    const cells = await cellsOf(name);
    bench.show(
      line(
        name,
        cells.map(({ ours }) => ours),
      ),
      excessRatio(cells, floor),
    );
    all.push(...cells);
  }
  return all;
}

export function measureCells<Model extends CentersModel>(
  bench: Bench,
  mechanism: Mechanism<ZodObject, Model>,
  authors: Authors,
  floor: number,
): Promise<Cell[]> {
  const baselines: Baselines = published.sets;
  return tabulate(bench, BENCHMARK_NAMES, floor, async (name) => {
    const { optimum, [authors]: theirs } = baselines[name];
    const scores = await meanScores(mechanism, loadSet(bench, name), RUNS[name] ?? DEFAULT_RUNS);
    return scores.map((ours, e) => ({ ours, theirs: theirs[EPSILONS[e]], optimum }));
  });
}

/** The same on sets that no constant was fitted on, against this project's FastLloyd. */
export function measureHeldOutCells<Model extends CentersModel>(
  bench: Bench,
  mechanism: Mechanism<ZodObject, Model>,
  floor: number,
): Promise<Cell[]> {
  return tabulate(bench, Object.keys(HELD_OUT_SETS), floor, async (name) => {
    const set = loadHeldOutSet(bench, name);
    const optimum = new ScaledRows(set.table).optimum(set.k, HELD_OUT_RUNS);
    const theirs = await meanScores(fastlloyd, set, HELD_OUT_RUNS);
    const scores = await meanScores(mechanism, set, HELD_OUT_RUNS);
    return scores.map((ours, e) => ({ ours, theirs: theirs[e], optimum }));
  });
}

// How much the loss rises when one constant alone is halved or doubled, on the same seeds.
import { argMax, mean } from '@blindmeans/numerics/vectors';
import type { Tuning } from '../../packages/clustering/src/kmeans/tuning.ts';
import { overSeeds } from '../harness/suite.ts';
import { FLOOR, type Name, scaled } from './search.ts';
import type { Trial } from './trial.ts';

export const FACTOR = 2;

/** Changes in the loss, which is a logarithm. */
export interface Effect {
  readonly overall: number;
  readonly worst: number;
  readonly worstSet: string;
}

/** Each trial is run `runs` times its set's repeats for each setting. */
export async function* sensitivities(
  trials: readonly Trial[],
  tuning: Tuning,
  names: readonly Name[],
  runs: number,
): AsyncGenerator<{ name: Name; lower: Effect; higher: Effect }> {
  const sets = [...new Set(trials.map(({ set }) => set))];
  const base = await lossesOf(trials, tuning, runs);
  const effectOf = async (name: Name, factor: number): Promise<Effect> => {
    const losses = await lossesOf(trials, scaled(tuning, [name], [Math.log(factor)]), runs);
    const changes = losses.map((loss, t) => loss - base[t]);
    const bySet = sets.map((set) => mean(changes.filter((_, t) => trials[t].set === set)));
    const worst = argMax(bySet);
    return { overall: mean(changes), worst: bySet[worst], worstSet: sets[worst].name };
  };
  for (const name of names)
    yield { name, lower: await effectOf(name, 1 / FACTOR), higher: await effectOf(name, FACTOR) };
}

async function lossesOf(trials: readonly Trial[], tuning: Tuning, runs: number): Promise<number[]> {
  const losses: number[] = [];
  for (const trial of trials) {
    const excesses = await overSeeds(runs * trial.set.repeats, (seed) => trial.excess(tuning, seed));
    losses.push(Math.log(FLOOR + Math.max(0, mean(excesses))));
  }
  return losses;
}

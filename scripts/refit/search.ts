// Stochastic gradient descent on the logarithms of the constants, by simultaneous perturbation (Spall, "Multivariate
// Stochastic Approximation Using a Simultaneous Perturbation Gradient Approximation").
import { seededRandom } from '@blindmeans/numerics/random';
import { clamp, mean, range } from '@blindmeans/numerics/vectors';
import type { Tuning } from '../../packages/clustering/src/kmeans/tuning.ts';
import type { Trial } from './trial.ts';

export type Name = keyof Tuning;

/** The loss is the mean over the trials of ln(mean excess + FLOOR), so that trials near 0 do not dominate. */
export const FLOOR = 0.01;

/** In logarithms: how far each constant is tried either way, and the most that it moves in a sweep. */
const PERTURBATION = 0.2;
const LARGEST_MOVE = 0.15;
const LEARNING_RATE = 1;
/** One freak run may count as this many times a trial's usual loss, and no more. */
const LARGEST_DIFFERENCE = 4;
/** The weight of the latest sweep in a trial's usual loss. */
const FORGETTING = 0.2;

export function scaled(tuning: Tuning, names: readonly Name[], logFactors: readonly number[]): Tuning {
  const changed = names.map((name, i) => [name, tuning[name] * Math.exp(logFactors[i])]);
  return { ...tuning, ...Object.fromEntries(changed) };
}

/** After each sweep over the trials, the mean of the later half of the steps so far, and the loss near the last. */
export async function* search(
  trials: readonly Trial[],
  start: Tuning,
  names: readonly Name[],
  seed: number,
): AsyncGenerator<{ tuning: Tuning; loss: number }> {
  const random = seededRandom(seed, 'search');
  const usual = new Map<Trial, number>();
  const path = [names.map(() => 0)];
  for (;;) {
    const here = path[path.length - 1];
    const gradient = names.map(() => 0);
    for (const trial of trials) {
      const pairs = [];
      for (let pair = 0; pair < trial.set.repeats; pair++) {
        const signs = names.map(() => (random.bit() ? 1 : -1));
        const runSeed = random.word();
        const lossAt = async (step: number): Promise<number> => {
          const logFactors = here.map((x, i) => x + step * signs[i]);
          return FLOOR + Math.max(0, await trial.excess(scaled(start, names, logFactors), runSeed));
        };
        pairs.push({ signs, up: await lossAt(PERTURBATION), down: await lossAt(-PERTURBATION) });
      }
      const latest = mean(pairs.flatMap(({ up, down }) => [up, down]));
      const level = (1 - FORGETTING) * (usual.get(trial) ?? latest) + FORGETTING * latest;
      usual.set(trial, level);
      for (const { signs, up, down } of pairs) {
        const difference = clamp((up - down) / level, -LARGEST_DIFFERENCE, LARGEST_DIFFERENCE);
        const slope = difference / (2 * PERTURBATION * pairs.length * trials.length);
        signs.forEach((sign, i) => (gradient[i] += sign * slope));
      }
    }
    path.push(here.map((x, i) => x - clamp(LEARNING_RATE * gradient[i], -LARGEST_MOVE, LARGEST_MOVE)));
    const later = path.slice(Math.floor(path.length / 2));
    const average = range(names.length).map((i) => mean(later.map((point) => point[i])));
    yield { tuning: scaled(start, names, average), loss: mean([...usual.values()].map(Math.log)) };
  }
}

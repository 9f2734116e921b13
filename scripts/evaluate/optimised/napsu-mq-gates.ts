// napsu-mq, by the coverage and width of its intervals.
import { runSeeded } from '@blindmeans/engine/seeded';
import { median, sum } from '@blindmeans/numerics/vectors';
import { type Analysed, analyse } from '@blindmeans/synthesis/inference/analyse';
import { napsuMq } from '../../../packages/synthesis/src/napsu-mq/napsu-mq.ts';
import { type Bench, overSeeds } from '../../harness/suite.ts';
import {
  ADULT_MARGINALS,
  ADULT_REGRESSION,
  ADULT_REGRESSION_MARGINALS,
  TOY_COEFFICIENTS,
  type Toy,
  adultForInference,
  toyRepeat,
} from './inference-beds.ts';
import { report } from './trials.ts';

export async function checkNapsuMq(bench: Bench): Promise<void> {
  for (const [epsilon, width] of [
    [0.1, 1.13],
    [0.5, 0.403],
    [1, 0.351],
  ]) {
    await checkCoverage(bench, 'central', { epsilon }, width);
    await checkCoverage(bench, 'federated', { epsilon, federated: true }, width);
    await checkCoverage(bench, 'published', { epsilon, options: { records: 2000 } });
  }
  for (const posterior of ['laplace', 'refit'])
    await checkCoverage(bench, `300 rows, ${posterior}`, {
      epsilon: 0.5,
      records: 300,
      options: { posterior },
    });
  for (const posterior of ['laplace', 'refit'])
    await showAdultInference(bench, '10 marginals', ADULT_MARGINALS, posterior);
  for (const posterior of ['refit', 'nuts'])
    await showAdultInference(bench, '4 marginals', ADULT_REGRESSION_MARGINALS, posterior);
}

function widthOf({ interval }: Analysed['estimates'][number]): number {
  return interval ? interval[1] - interval[0] : Infinity;
}

/** `width` is the median width to expect for the first coefficient. Federated repeats get seeds of their own. */
async function checkCoverage(bench: Bench, label: string, toy: Toy, width?: number): Promise<void> {
  const repeats = await overSeeds(300, (seed) => toyRepeat(toy.federated ? 300 + seed : seed, toy));
  const covered = repeats.flatMap((estimates) =>
    estimates.map(({ interval }, i) =>
      Number(!interval || (interval[0] <= TOY_COEFFICIENTS[i] && TOY_COEFFICIENTS[i] <= interval[1])),
    ),
  );
  bench.check(`${label}, ε ${toy.epsilon}: coverage of 95% intervals`, sum(covered) / (2 * repeats.length), {
    atLeast: 0.91,
    atMost: 0.995,
  });
  const target = width === undefined ? undefined : { atLeast: 0.85 * width, atMost: 1.15 * width };
  report(bench, '  median width', median(repeats.map(([first]) => widthOf(first))), target);
}

async function showAdultInference(
  bench: Bench,
  label: string,
  workload: string[][],
  posterior: string,
): Promise<void> {
  const table = adultForInference(bench);
  const columns = [...new Set(workload.flat())];
  const result = await runSeeded(napsuMq, table, {
    epsilon: 1,
    delta: 46_043 ** -2,
    seed: 1,
    columns,
    options: { workload, posterior },
  });
  const { rHat, divergences } = result.model.diagnostics;
  bench.show(
    `Adult, ${label}, ${posterior}${rHat ? `: R-hat ${rHat.toFixed(3)}, ${divergences} divergences` : ''}`,
  );
  for (const estimate of analyse(result, ADULT_REGRESSION).estimates.filter(({ name }) =>
    /^(intercept|age|race=Black|sex=Male)$/.test(name),
  ))
    bench.show(
      `  width for ${estimate.name}, estimated at ${estimate.estimate.toPrecision(3)}`,
      widthOf(estimate),
    );
}

// mwem, pep and gem, by their largest error on a workload of marginals.
import type { Mechanism } from '@blindmeans/engine/mechanism';
import { runSeeded } from '@blindmeans/engine/seeded';
import { largest, mean } from '@blindmeans/numerics/vectors';
import { gem } from '../../../packages/synthesis/src/gem/gem.ts';
import { mwem, pep } from '../../../packages/synthesis/src/reweighting/mechanisms.ts';
import { type Bench, type Target, overSeeds } from '../../harness/suite.ts';
import {
  type Bed,
  adultReduced,
  adultStar,
  tableOf,
  trueShares,
  withPublicTenth,
  workloadErrors,
  workloadOf,
} from './adult.ts';
import { FEDERATED, type Request, report } from './trials.ts';

const PUBLISHED = { options: { variant: 'published' } };
const MARGINALS = { options: { variant: 'marginals' } };

export async function checkReweighting(bench: Bench): Promise<void> {
  const bed = adultReduced(bench);
  const fromUniform = trueShares(bed).map((shares) =>
    largest(shares.map((share) => Math.abs(share - 1 / shares.length))),
  );
  bench.check('Reduced: maximum error of the uniform start', largest(fromUniform), {
    atLeast: 0.35415,
    atMost: 0.35425,
  });
  await worstError(bench, 'Reduced, published', mwem, bed, PUBLISHED, { atMost: 0.025 });
  await worstError(bench, 'Reduced, federated', mwem, bed, FEDERATED);
  await worstError(bench, 'Reduced, published', pep, bed, PUBLISHED, { atMost: 0.018 });
  await worstError(bench, 'Reduced, marginals', pep, bed, MARGINALS);
  await worstError(bench, 'Reduced, federated', pep, bed, FEDERATED, { atMost: 0.005 });
  await checkPublicStart(bench, pep, 'one-round');
}

export async function checkGemOnAdult(bench: Bench): Promise<void> {
  const bed = adultStar(bench);
  const shares = trueShares(bed).flatMap((marginal) => [...marginal]);
  for (const [least, cells] of [
    [-1, 458_996],
    [0.1, 71],
    [0.2, 28],
  ]) {
    const label = least < 0 ? 'ADULT*: cells' : `  with a share above ${least}`;
    bench.check(label, shares.filter((share) => share > least).length, { atLeast: cells, atMost: cells });
  }
  await worstError(bench, 'ADULT*, published', gem, bed, PUBLISHED, { atMost: 0.04 });
  await worstError(bench, 'ADULT*, federated', gem, bed, FEDERATED, { atMost: 0.008 });
}

export async function checkGemOnReduced(bench: Bench): Promise<void> {
  await worstError(bench, 'Reduced, marginals', gem, adultReduced(bench), MARGINALS);
  await worstError(bench, 'Reduced, federated', gem, adultReduced(bench), FEDERATED);
  await worstError(bench, 'Reduced, RAP-softmax', gem, adultReduced(bench), {
    options: { variant: 'rap-softmax' },
  });
  await checkPublicStart(bench, gem, 'published');
  await checkPublicStart(bench, gem, 'one-round');
}

/** Prints, and returns, the largest error on the bed's workload: the mean of 3 seeds. */
async function worstError(
  bench: Bench,
  label: string,
  mechanism: Mechanism,
  bed: Bed,
  request: Request,
  target?: Target,
): Promise<number> {
  const [table, options] = [tableOf(bed), { workload: workloadOf(bed), ...request.options }];
  const errors = await overSeeds(3, async (seed) =>
    workloadErrors(
      bed,
      await runSeeded(mechanism, table, { epsilon: 1, delta: 1e-9, seed, ...request, options }),
    ),
  );
  const worst = mean(errors.map((error) => error.worst));
  report(bench, `${mechanism.name}, ${label}: maximum error`, worst, target);
  bench.show('  mean total variation', mean(errors.map((error) => error.variation)));
  return worst;
}

async function checkPublicStart(bench: Bench, mechanism: Mechanism, variant: string): Promise<void> {
  const { bed, publicData } = withPublicTenth(adultReduced(bench));
  const run = (label: string, options: object, target?: Target): Promise<number> =>
    worstError(
      bench,
      `Reduced, ${variant}, ε 0.1, ${label}`,
      mechanism,
      bed,
      { epsilon: 0.1, options: { variant, ...options } },
      target,
    );
  const without = [await run('no public data', {})];
  // Public data also lowers the default rounds, and must win by more than that.
  if (variant === 'published') without.push(await run('10 rounds', { iterations: 10 }));
  // The paper claims a gain for GEM. PEP is confined to the public rows, so its figures are only shown.
  await run(
    'public data',
    { publicData },
    mechanism.name === 'gem' ? { atMost: Math.min(...without) } : undefined,
  );
}

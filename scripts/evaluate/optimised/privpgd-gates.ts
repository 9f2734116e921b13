// privpgd, by how well its rows keep the pairs of columns.
import type { Mechanism } from '@blindmeans/engine/mechanism';
import { mean } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { marginalDistance } from '../../../packages/simulation/src/scoring/marginal-distance.ts';
import { domainOf } from '../../../packages/synthesis/src/marginals/domain.ts';
import { mst } from '../../../packages/synthesis/src/mst/mst.ts';
import { privpgd } from '../../../packages/synthesis/src/privpgd/privpgd.ts';
import { type Bench, type Target, overSeeds } from '../../harness/suite.ts';
import { adultCoarse, covarianceError, tableOf } from './adult.ts';
import { FEDERATED, type Request, drawRows, report } from './trials.ts';

export async function checkPrivpgd(bench: Bench): Promise<void> {
  await checkPairs(bench, 'central, defaults', privpgd, {});
  await checkPairs(bench, 'federated, 4,000 particles, 200 epochs', privpgd, {
    ...FEDERATED,
    options: { particles: 4000, iterations: 200 },
  });
  await checkPairs(bench, 'for comparison', mst, {});
}

async function checkPairs(
  bench: Bench,
  label: string,
  mechanism: Mechanism,
  request: Request,
): Promise<void> {
  const bed = adultCoarse(bench);
  const table = tableOf(bed);
  const { attributes } = domainOf(table.columns, 32);
  const scores = await overSeeds(2, async (seed) => {
    const rows = await drawRows(mechanism, table, bed.rows.length, seed, request);
    return [
      marginalDistance(table, encodedTable(table.columns, rows), attributes, 2),
      covarianceError(bed, rows),
    ];
  });
  const gate = (atMost: number): Target | undefined =>
    mechanism.name === 'privpgd' ? { atMost } : undefined;
  report(
    bench,
    `${mechanism.name}, ${label}: 2-way total variation`,
    mean(scores.map(([pairs]) => pairs)),
    gate(0.068),
  );
  report(bench, '  covariance error', mean(scores.map(([, covariance]) => covariance)), gate(0.14));
}

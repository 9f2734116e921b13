import type { Mechanism } from '@blindmeans/engine/mechanism';
import type { RunRequest } from '@blindmeans/engine/prepare';
import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { mean } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { type Table, rowCount } from '@blindmeans/table/table';
import { marginalDistance } from '../../../packages/simulation/src/scoring/marginal-distance.ts';
import { domainOf } from '../../../packages/synthesis/src/marginals/domain.ts';
import { overSeeds } from '../../harness/suite.ts';

/** For numeric columns that declare none. */
const SCORING_BINS = 32;

export interface Trial extends RunRequest {
  readonly runs: number;
  readonly federated?: boolean;
}

/**
 * For each of `widths`, the mean distance over all marginals of that many columns between the table and as many
 * synthetic rows; and the CPU seconds of a run. Both are means over seeds.
 */
export async function meanDistances(
  mechanism: Mechanism,
  table: Table,
  { runs, ...request }: Trial,
  widths: readonly number[],
): Promise<{ distances: number[]; seconds: number }> {
  const { attributes } = domainOf(table.columns, SCORING_BINS);
  const results = await overSeeds(runs, async (seed) => {
    const before = process.cpuUsage();
    // A copy, so that no run is spared its counting by what an earlier one cached.
    const result = await runSeeded(mechanism, { ...table }, { delta: 1e-9, ...request, seed });
    const seconds = process.cpuUsage(before).user / 1e6;
    const rows = mechanism.sampler?.(result).rows(rowCount(table), seededRandom(seed, 'rows'), 0) ?? [];
    const synthetic = encodedTable(table.columns, rows);
    return {
      seconds,
      distances: widths.map((width) => marginalDistance(table, synthetic, attributes, width)),
    };
  });
  return {
    distances: widths.map((_, w) => mean(results.map(({ distances }) => distances[w]))),
    seconds: mean(results.map(({ seconds }) => seconds)),
  };
}

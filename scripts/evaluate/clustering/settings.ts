// Seeded runs of a mechanism: on the pooled rows, or through the real protocol with the rows dealt to three holders.
import { execute } from '@blindmeans/engine/execute';
import type { Mechanism } from '@blindmeans/engine/mechanism';
import type { RunRequest } from '@blindmeans/engine/prepare';
import type { Result } from '@blindmeans/engine/result';
import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { tableSource } from '@blindmeans/privacy/holder';
import { dealRows } from '@blindmeans/table/reshape';
import type { Table } from '@blindmeans/table/table';
import type { ZodObject } from 'zod';
import { simulatedSite } from '../../../packages/simulation/src/federation/simulated-site.ts';
import { overSeeds } from '../../harness/suite.ts';

export const SETTINGS = ['central', 'federated'] as const;

export type Setting = (typeof SETTINGS)[number];

export interface Runs extends RunRequest {
  readonly runs: number;
  readonly setting?: Setting;
}

export async function runMany<Options extends ZodObject, Model>(
  mechanism: Mechanism<Options, Model>,
  table: Table,
  { runs, setting = 'central', ...request }: Runs,
): Promise<Result<Model>[]> {
  if (setting === 'central')
    return overSeeds(runs, (seed) => runSeeded(mechanism, table, { ...request, seed }));
  const holders = dealRows(table, 3).map((rows, i) => ({
    name: `holder-${i + 1}`,
    source: tableSource(rows),
  }));
  const simulation = await simulatedSite(holders, { transport: 'memory', seed: 0 });
  try {
    return await overSeeds(runs, async (run) => {
      // With the central runs' seeds, the results would be the same bit for bit.
      const seed = runs + run;
      simulation.reseed(seed);
      const result = await execute(mechanism, simulation.site, {
        ...request,
        seeded: seededRandom(seed, 'mechanism'),
      });
      // The model is what this mechanism's plan returned.
      return result as Result<Model>;
    });
  } finally {
    await simulation.close();
  }
}

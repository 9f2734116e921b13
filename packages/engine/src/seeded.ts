// Repeatable runs, for simulations, evaluations and tests. Anyone with the seed can remove their noise.
import { seededRandom } from '@blindmeans/numerics/random';
import type { Secrets } from '@blindmeans/privacy/holder';
import type { Table } from '@blindmeans/table/table';
import type { ZodObject } from 'zod';
import { execute } from './execute.ts';
import { localSite } from './local-site.ts';
import type { Mechanism } from './mechanism.ts';
import type { RunRequest } from './prepare.ts';
import type { Result } from './result.ts';

export function seededSecrets(seed: number): Secrets {
  return { noise: seededRandom(seed, 'noise'), coins: seededRandom(seed, 'coins') };
}

/** With `federated`, the mechanism takes its federated form, whose answers are the same wherever the rows are. */
export async function runSeeded<Options extends ZodObject, Model>(
  mechanism: Mechanism<Options, Model>,
  table: Table,
  {
    seed,
    federated = false,
    ...request
  }: RunRequest & { readonly seed: number; readonly federated?: boolean },
): Promise<Result<Model>> {
  const site = { ...localSite(table, seededSecrets(seed)), federated };
  const result = await execute(mechanism, site, { ...request, seeded: seededRandom(seed, 'mechanism') });
  // The model is what this mechanism's plan returned.
  return result as Result<Model>;
}

import { execute } from '@blindmeans/engine/execute';
import type { Result } from '@blindmeans/engine/result';
import { resolveMechanism } from './custom.ts';
import type { Dataset } from './dataset.ts';
import { type Membership, resolveMembership } from './membership.ts';
import { runLocally } from './run-locally.ts';
import { type AnyMechanism, type Model, type RunOptions, checkSettings } from './run-options.ts';

export interface Analyst extends Membership {
  /** How long to wait for a party that is not connected. By default, 30 seconds. */
  readonly waitMs?: number;
  /** How long a connected holder may take over one step before the rest go on. By default, six hours. */
  readonly patienceMs?: number;
  /** Why the run is wanted. Approvers are shown it, and holders keep it. */
  readonly purpose?: string;
}

/**
 * Runs a mechanism on tables pooled in this process or, given a federation and an analyst's key, on that federation.
 * If the run breaks off after spending, it throws an IncompleteRunError that holds what was paid for.
 */
export async function run<M extends AnyMechanism>(
  mechanism: M,
  data: Dataset | readonly Dataset[] | Analyst,
  options: RunOptions<M>,
): Promise<Result<Model<M>>> {
  if (!isAnalyst(data)) return runLocally(mechanism, data, options);
  checkSettings(options);
  const resolved = await resolveMechanism(mechanism);
  const { federatedSite } = await import('@blindmeans/client/federated-site');
  const { waitMs, patienceMs, purpose } = data;
  const site = federatedSite({ ...(await resolveMembership(data)), waitMs, patienceMs, purpose });
  // The mechanism that was named made the model.
  return (await execute(resolved, site, options)) as Result<Model<M>>;
}

function isAnalyst(data: Dataset | readonly Dataset[] | Analyst): data is Analyst {
  return typeof data === 'object' && data !== null && 'federation' in data;
}

import type { ThresholdStream, ThresholdStreamOptions } from '@blindmeans/counts/sparse-vector/stream';
import { execute } from '@blindmeans/engine/execute';
import { localSite } from '@blindmeans/engine/local-site';
import type { Result, SimulationReport } from '@blindmeans/engine/result';
import type { Progress, Site } from '@blindmeans/engine/site';
import { validate } from '@blindmeans/errors/validate';
import { poolTables } from '@blindmeans/table/reshape';
import { z } from 'zod';
import type { MechanismName, ModelOf, OptionsOf } from './catalog.ts';
import { type CustomMechanism, resolveMechanism } from './custom.ts';
import { type Dataset, contentsOf, tablesOf } from './dataset.ts';
import { type Membership, resolveMembership } from './parties.ts';

/** A built-in mechanism's name, or one's own. */
export type AnyMechanism = MechanismName | CustomMechanism<any>; // oxlint-disable-line no-explicit-any -- Model is both given and returned

type Model<M> = M extends MechanismName ? ModelOf<M> : M extends CustomMechanism<infer Own> ? Own : never;

export interface RunOptions<M extends AnyMechanism = AnyMechanism> {
  readonly epsilon: number;
  /** By default, 1e-6. Pure-ε mechanisms spend none. */
  readonly delta?: number;
  /** Use only these columns. */
  readonly columns?: readonly string[];
  /** The mechanism's own, such as `{ k: 3 }`. */
  readonly options?: M extends MechanismName ? OptionsOf<M> : never;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export interface Analyst extends Membership {
  /** How long to wait for a party that is not connected. By default, 30 seconds. */
  readonly waitMs?: number;
  /** How long a connected holder may take over one step before the rest go on. By default, six hours. */
  readonly patienceMs?: number;
  /** Why the run is wanted. Approvers are shown it, and holders keep it. */
  readonly purpose?: string;
}

export interface SimulateOptions<M extends AnyMechanism = AnyMechanism> extends RunOptions<M> {
  /** Deal the pooled rows out to this many holders. By default each table is one, and a lone table makes two. */
  readonly holders?: number;
  /** Makes the run repeatable, and so not private. */
  readonly seed?: number;
  readonly transport?: 'memory' | 'websocket';
  readonly noise?: 'aggregator' | 'holders';
  /** Simulate the central form, with no federation. */
  readonly central?: boolean;
}

/** Strict, so that a misspelt or misplaced option is an error. The engine checks the values. */
const runFields = {
  epsilon: z.unknown(),
  delta: z.unknown().optional(),
  columns: z.array(z.string()).optional(),
  options: z.unknown().optional(),
  signal: z.instanceof(AbortSignal).optional(),
  onProgress: z.function().optional(),
};

const simulateFields = {
  ...runFields,
  holders: z.int().optional(),
  seed: z.int().optional(),
  transport: z.enum(['memory', 'websocket']).optional(),
  noise: z.enum(['aggregator', 'holders']).optional(),
  central: z.boolean().optional(),
};

const SETTINGS = "The settings (a mechanism's own go in `options`)";

/**
 * Runs a mechanism on tables pooled in this process or, given a federation and an analyst's key, on that federation.
 * If the run breaks off after spending, it throws an IncompleteRunError that holds what was paid for.
 */
export async function run<M extends AnyMechanism>(
  mechanism: M,
  data: Dataset | readonly Dataset[] | Analyst,
  options: RunOptions<M>,
): Promise<Result<Model<M>>> {
  validate(z.strictObject(runFields), options, SETTINGS);
  // The mechanism that was named made the model.
  return (await execute(await resolveMechanism(mechanism), await siteOf(data), options)) as Result<Model<M>>;
}

/** Runs the real protocol in this process, and compares the result with the true rows. That part is not private. */
export async function simulate<M extends AnyMechanism>(
  mechanism: M,
  data: Dataset | readonly Dataset[],
  options: SimulateOptions<M>,
): Promise<Result<Model<M>> & { readonly simulation: SimulationReport }> {
  validate(z.strictObject(simulateFields), options, SETTINGS);
  const { simulateRuns } = await import('@blindmeans/simulation/simulate');
  const holdings = tablesOf(data).map((table, i) => ({ name: `holder-${i + 1}`, table }));
  const simulation = { ...options, epsilons: [options.epsilon], runs: 1 };
  const results = [];
  for await (const result of simulateRuns(await resolveMechanism(mechanism), holdings, simulation))
    results.push(result);
  return results[0] as (typeof results)[0] & Result<Model<M>>;
}

/** The sparse vector technique, for threshold questions that each depend on the answers so far. It spends all of ε at once. */
export async function openThresholdStream(
  data: Dataset | readonly Dataset[],
  options: ThresholdStreamOptions,
): Promise<ThresholdStream> {
  return (await import('@blindmeans/counts/sparse-vector/stream')).openThresholdStream(
    await siteOf(data),
    options,
  );
}

async function siteOf(data: Dataset | readonly Dataset[] | Analyst): Promise<Site> {
  if (typeof data === 'object' && data !== null && 'federation' in data) {
    const { federatedSite } = await import('@blindmeans/client/federated-site');
    const { waitMs, patienceMs, purpose } = data;
    return federatedSite({ ...(await resolveMembership(data)), waitMs, patienceMs, purpose });
  }
  const datasets = [data].flat();
  if (datasets.length !== 1) return localSite(poolTables(tablesOf(datasets)));
  const { source, records } = contentsOf(datasets[0]);
  return { ...localSite(source), localRecords: records };
}

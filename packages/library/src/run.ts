import type { ThresholdStream, ThresholdStreamOptions } from '@blindmeans/counts/sparse-vector/stream';
import { type Execution, execute } from '@blindmeans/engine/execute';
import { localSite } from '@blindmeans/engine/local-site';
import type { Mechanism } from '@blindmeans/engine/mechanism';
import type { Result, SimulationReport } from '@blindmeans/engine/result';
import type { Progress, Site } from '@blindmeans/engine/site';
import type { Where } from '@blindmeans/engine/uses';
import { validate } from '@blindmeans/errors/validate';
import { mostRecords } from '@blindmeans/table/report';
import type { Table } from '@blindmeans/table/table';
import { z } from 'zod';
import type { MechanismName, ModelOf, OptionsOf } from './catalog.ts';
import { type CustomMechanism, resolveMechanism } from './custom.ts';
import { type Dataset, contentsOf, isDrafted, isWeighted, tablesOf } from './dataset.ts';
import {
  pooled,
  refuseMostlyGaps,
  undeclaredIn,
  withRequiredCategories,
  withTestedText,
} from './local-rows.ts';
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
  /** Use all columns but these. */
  readonly exclude?: readonly string[];
  /** Use only the rows that meet these conditions, such as `{ age: [30, 39], region: 'north' }`. */
  readonly where?: Where;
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

const cell = z.union([z.string(), z.number(), z.literal([Infinity, -Infinity])]);

/** Strict, so that a misspelt or misplaced option is an error. The engine checks the values. */
const runFields = {
  epsilon: z.unknown(),
  delta: z.unknown().optional(),
  columns: z.array(z.string()).optional(),
  exclude: z.array(z.string()).optional(),
  where: z.record(z.string(), z.union([cell, z.array(cell)])).optional(),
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
  const resolved = await resolveMechanism(mechanism);
  let site = await siteOf(data, (table) => asRunReads(table, resolved, options));
  let request: Execution = options;
  if (!isAnalyst(data)) {
    const datasets = [data].flat();
    const { header, columns } = undeclaredIn(datasets[0], options);
    [site, request] = [
      { ...site, header },
      { ...options, columns, draft: isDrafted(datasets), weighted: isWeighted(datasets) },
    ];
    refuseMostlyGaps(resolved, datasets, request, site);
  }
  // The mechanism that was named made the model.
  return (await execute(resolved, site, request)) as Result<Model<M>>;
}

/** Runs the real protocol in this process, and compares the result with the true rows. That part is not private. */
export async function simulate<M extends AnyMechanism>(
  mechanism: M,
  data: Dataset | readonly Dataset[],
  options: SimulateOptions<M>,
): Promise<Result<Model<M>> & { readonly simulation: SimulationReport }> {
  validate(z.strictObject(simulateFields), options, SETTINGS);
  const { simulateRuns } = await import('@blindmeans/simulation/simulate');
  const resolved = await resolveMechanism(mechanism);
  const holdings = readTables(data, (table) => asRunReads(table, resolved, options)).map((table, i) => ({
    name: `holder-${i + 1}`,
    table,
  }));
  const datasets = [data].flat();
  const simulation = {
    ...options,
    ...undeclaredIn(datasets[0], options),
    draft: isDrafted(datasets),
    weighted: isWeighted(datasets),
    epsilons: [options.epsilon],
    runs: 1,
  };
  refuseMostlyGaps(resolved, datasets, simulation, {
    columns: holdings[0].table.columns,
    federated: false,
    person: holdings[0].table.person,
    header: simulation.header,
  });
  const results = [];
  for await (const result of simulateRuns(resolved, holdings, simulation)) results.push(result);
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

function isAnalyst(data: Dataset | readonly Dataset[] | Analyst): data is Analyst {
  return typeof data === 'object' && data !== null && 'federation' in data;
}

function asRunReads(
  table: Table,
  mechanism: Mechanism,
  request: Pick<Execution, 'where' | 'options'>,
): Table {
  return withTestedText(withRequiredCategories(table, mechanism, request), request);
}

/** `reread` is for tables that came with no schema. */
function readTables(data: Dataset | readonly Dataset[], reread: (table: Table) => Table): Table[] {
  const tables = tablesOf(data);
  return contentsOf([data].flat()[0]).undeclared ? tables.map(reread) : tables;
}

async function siteOf(
  data: Dataset | readonly Dataset[] | Analyst,
  reread = (table: Table): Table => table,
): Promise<Site> {
  if (isAnalyst(data)) {
    const { federatedSite } = await import('@blindmeans/client/federated-site');
    const { waitMs, patienceMs, purpose } = data;
    return federatedSite({ ...(await resolveMembership(data)), waitMs, patienceMs, purpose });
  }
  const datasets = [data].flat();
  if (datasets.length !== 1 || contentsOf(datasets[0]).table)
    return localSite(pooled(readTables(datasets, reread)));
  const { source, report } = contentsOf(datasets[0]);
  return { ...localSite(source), localRecords: mostRecords(report) };
}

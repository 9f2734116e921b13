// Runs of a mechanism on rows that this machine holds, through the real protocol, scored against those rows.
import { type Execution, execute } from '@blindmeans/engine/execute';
import { localSite } from '@blindmeans/engine/local-site';
import type { Mechanism } from '@blindmeans/engine/mechanism';
import { prepare } from '@blindmeans/engine/prepare';
import type { Result, SimulationReport } from '@blindmeans/engine/result';
import { seededSecrets } from '@blindmeans/engine/seeded';
import type { Site } from '@blindmeans/engine/site';
import { InputError } from '@blindmeans/errors/index';
import { seededRandom } from '@blindmeans/numerics/random';
import { mean, range } from '@blindmeans/numerics/vectors';
import { tableSource } from '@blindmeans/privacy/holder';
import { MAX_HOLDERS } from '@blindmeans/protocol/limits';
import { dealRows, poolTables } from '@blindmeans/table/reshape';
import { type Table, recordCount } from '@blindmeans/table/table';
import { type SimulatedSiteOptions, simulatedSite } from './federation/simulated-site.ts';
import { type Scorer, scorerFor } from './scoring/score.ts';
import { rowsKey, rowsOfResult } from './scoring/scored-rows.ts';

export interface Holding {
  readonly name: string;
  readonly table: Table;
}

export interface Simulation
  extends
    Omit<Execution, 'epsilon' | 'seeded'>,
    Pick<Site, 'header'>,
    Pick<SimulatedSiteOptions, 'transport' | 'noise' | 'startHolder'> {
  readonly epsilons: readonly number[];
  /** At each ε. Run r, from 0, has the seed `seed + r`. */
  readonly runs: number;
  readonly seed?: number;
  /** Deal the pooled rows out to this many holders. By default each table is one, and a lone table makes two. */
  readonly holders?: number;
  /** Run the central form, on the pooled rows. */
  readonly central?: boolean;
}

export type SimulatedResult = Result & { readonly simulation: SimulationReport };

interface Stage {
  siteFor(seed: number | undefined): Site;
  readonly rounds: () => SimulationReport['rounds'];
  close(): Promise<void>;
}

/** The last result also carries the mean error at each ε, if there was more than one run. */
export async function* simulateRuns(
  mechanism: Mechanism,
  holdings: readonly Holding[],
  simulation: Simulation,
): AsyncGenerator<SimulatedResult> {
  const { epsilons, runs, header, central = false } = simulation;
  const pooled = poolTables(holdings.map(({ table }) => table));
  const site = { columns: pooled.columns, federated: !central, header, person: pooled.person };
  const [{ where }] = epsilons.map((epsilon) => prepare(mechanism, { ...simulation, epsilon }, site));
  // Which columns a run uses can depend on its noise.
  let scorer: { readonly key: string; readonly score: Scorer } | undefined;
  const score: Scorer = (result) => {
    const key = rowsKey(result);
    if (scorer?.key !== key)
      scorer = { key, score: scorerFor(mechanism, rowsOfResult(pooled, where, result), simulation.options) };
    return scorer.score(result);
  };
  const stage = central ? centralStage(pooled) : await federatedStage(holdings, pooled, simulation);
  const sweep: NonNullable<SimulationReport['sweep']>[number][] = [];
  try {
    for (const epsilon of epsilons) {
      const errors: SimulationReport['error'][] = [];
      for (let run = 0; run < runs; run++) {
        const seed = simulation.seed === undefined ? undefined : simulation.seed + run;
        const seeded = seed === undefined ? undefined : seededRandom(seed, 'mechanism');
        const result = await execute(
          mechanism,
          { ...stage.siteFor(seed), header },
          { ...simulation, epsilon, seeded },
        );
        const scored = await score(result);
        if (errors.push(scored.error) === runs) sweep.push({ epsilon, runs, error: meanError(errors) });
        const last = sweep.length === epsilons.length && runs * epsilons.length > 1;
        const transport = central ? 'none' : (simulation.transport ?? 'memory');
        yield {
          ...result,
          privacy: { ...result.privacy, private: false },
          simulation: {
            seed: seed ?? null,
            transport,
            ...scored,
            ...(last && { sweep }),
            rounds: stage.rounds(),
          },
        };
      }
    }
  } finally {
    await stage.close();
  }
}

function centralStage(pooled: Table): Stage {
  return {
    siteFor: (seed) => localSite(pooled, seed === undefined ? undefined : seededSecrets(seed)),
    rounds: () => [],
    close: async () => {},
  };
}

async function federatedStage(
  holdings: readonly Holding[],
  pooled: Table,
  simulation: Simulation,
): Promise<Stage> {
  const { holders = holdings.length === 1 ? 2 : undefined, transport, noise, startHolder } = simulation;
  if (holders !== undefined && !(Number.isInteger(holders) && holders >= 1 && holders <= MAX_HOLDERS)) {
    throw new InputError(`A simulation needs from 1 to ${MAX_HOLDERS} holders, not ${holders}.`);
  }
  const tables = holders === undefined ? holdings.map(({ table }) => table) : dealRows(pooled, holders);
  const names =
    holders === undefined ? holdings.map(({ name }) => name) : range(holders).map((i) => `holder-${i + 1}`);
  const federation = await simulatedSite(
    tables.map((table, i) => ({ name: names[i], source: tableSource(table) })),
    { transport, noise, startHolder },
  );
  const localRecords = recordCount(pooled);
  return {
    siteFor(seed) {
      federation.reseed(seed);
      return { ...federation.site, localRecords };
    },
    rounds: () => federation.rounds,
    close: () => federation.close(),
  };
}

function meanError(errors: readonly SimulationReport['error'][]): Record<string, number> {
  const names = new Set(errors.flatMap(Object.keys));
  return Object.fromEntries(
    [...names].map((name) => [name, mean(errors.flatMap((error) => error[name] ?? []))]),
  );
}

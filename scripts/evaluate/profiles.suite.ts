// Profiles and `describe` on real files with no schema, against the true figures of the rows that `apply` labels.
import { describe } from '@blindmeans/clustering/describe/describe';
import { nearestLabeler } from '@blindmeans/clustering/points/centers-model';
import type { Profile } from '@blindmeans/clustering/profile/model';
import { execute } from '@blindmeans/engine/execute';
import { localSite } from '@blindmeans/engine/local-site';
import type { Mechanism } from '@blindmeans/engine/mechanism';
import type { RunRequest } from '@blindmeans/engine/prepare';
import type { Result } from '@blindmeans/engine/result';
import { seededSecrets } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { largest, median, range, sum } from '@blindmeans/numerics/vectors';
import { openFile } from '@blindmeans/table/files/open';
import type { Table } from '@blindmeans/table/table';
import { parse } from 'csv-parse/sync';
import type { ZodObject } from 'zod';
import { kmeans } from '../../packages/clustering/src/kmeans/kmeans.ts';
import { readText } from '../harness/data.ts';
import { type Bench, type Suite, overSeeds } from '../harness/suite.ts';
import { type Trial, coverage, medianMargin, numbersIn, trialsOf } from './profiles/truth.ts';
import { JOBS } from './segments/jobs.ts';

interface Data {
  readonly table: Table;
  /** The file's own text, split apart from the product's reader. */
  readonly rows: readonly Record<string, string>[];
}

const RUNS = 40;
const DESCRIBE_RUNS = 10;
const LEAST_COVERAGE = 0.9;

async function read(bench: Bench, name: string, columns: readonly string[]): Promise<Data> {
  const path = bench.data(`segmentation/${name}.csv.gz`);
  const { table } = await (await openFile(path)).read({ columns, keepGaps: true, keepText: 'all' });
  const rows = parse<Record<string, string>>(readText(path), {
    columns: true,
    bom: true,
    delimiter: [',', ';', '\t'],
  });
  return { table, rows };
}

async function run<Model>(
  mechanism: Mechanism<ZodObject, Model>,
  { table }: Data,
  seed: number,
  request: Omit<RunRequest, 'epsilon'>,
): Promise<Result<Model>> {
  const site = { ...localSite(table, seededSecrets(seed)), header: table.columns.map(({ name }) => name) };
  const execution = { ...request, epsilon: 1, seeded: seededRandom(seed, 'mechanism') };
  // The model is what the mechanism returned.
  return (await execute(mechanism, site, execution)) as Result<Model>;
}

/** The rows that `apply` puts in each cluster. */
function clustersOf(result: Parameters<typeof nearestLabeler>[0], { rows }: Data): Data['rows'][] {
  const labeler = nearestLabeler(result);
  const labels = rows.map((row) =>
    labeler.label(result.columns.map(({ name }) => numbersIn([row[name]])[0] ?? NaN)),
  );
  return range(result.model.centers.length).map((j) => rows.filter((_, r) => labels[r] === String(j)));
}

function trialsIn(profile: Profile, groups: readonly Data['rows'][]): Trial[] {
  return Object.entries(profile).flatMap(([name, column]) =>
    trialsOf(
      name,
      column,
      groups.map((rows) => rows.map((row) => row[name])),
    ),
  );
}

async function checkProfiles(bench: Bench): Promise<void> {
  for (const [name, { k, columns, profile }] of Object.entries(JOBS)) {
    if (!profile) continue;
    const data = await read(bench, name, [...columns, ...profile]);
    const runs = await overSeeds(RUNS, async (seed) => {
      const result = await run(kmeans, data, seed, { columns, options: { k, profile } });
      return trialsIn(result.model.profile ?? {}, clustersOf(result, data));
    });
    for (const column of profile) {
      const trials = runs.flat().filter((trial) => trial.column === column && trial.figure !== 'count');
      const shares = trials[0].figure === 'share';
      bench.check(`${name}, ${column}: true figures within their margins`, coverage(trials), {
        atLeast: LEAST_COVERAGE,
      });
      bench.check(
        `${name}, ${column}: median margin${shares ? ' of a share' : ', in deviations'}`,
        medianMargin(trials),
        {
          atMost: shares ? 0.12 : 0.3,
        },
      );
    }
  }
}

async function checkMeans(bench: Bench): Promise<void> {
  const { columns } = JOBS.nhanes;
  const data = await read(bench, 'nhanes', columns);
  const runs = await overSeeds(RUNS, async (seed) =>
    trialsIn((await run(describe, data, seed, { columns })).model.profile, [data.rows]),
  );
  const errors = runs.flat().flatMap(({ figure, error }) => (figure === 'mean' ? [error] : []));
  bench.check(`nhanes: worst of ${errors.length} means, in deviations`, largest(errors), { atMost: 0.15 });
}

/** Every job's columns, long tails included: overall, and by the clusters of an earlier run. */
async function checkMargins(bench: Bench): Promise<void> {
  for (const [name, { k, columns, log }] of Object.entries(JOBS)) {
    const data = await read(bench, name, columns);
    const overall = await overSeeds(DESCRIBE_RUNS, async (seed) =>
      trialsIn((await run(describe, data, seed, { columns })).model.profile, [data.rows]),
    );
    const grouped = await overSeeds(DESCRIBE_RUNS, async (seed) => {
      const by = await run(kmeans, data, seed, { columns, options: { k, log } });
      const { model } = await run(describe, data, DESCRIBE_RUNS + seed, { columns, options: { by } });
      return trialsIn(model.profile, clustersOf(by, data));
    });
    for (const [how, runs] of Object.entries({ overall, 'by cluster': grouped })) {
      for (const figure of ['mean', 'deviation', 'quartile'] as const) {
        const trials = runs.flat().filter((trial) => trial.figure === figure);
        const given = trials.filter(({ margin }) => margin !== null);
        const label = `${name}, ${how}, ${figure}s`;
        bench.show(
          `${label}: share with a margin; median margin`,
          `${(given.length / trials.length).toFixed(2)}; ${medianMargin(trials).toFixed(3)}`,
        );
        if (given.length > 0)
          bench.check(`${label}: within their margins`, coverage(given), { atLeast: LEAST_COVERAGE });
      }
    }
  }
}

/** On the same rows, whatever `--start` changes is noise, or the clusters settling further. */
async function showRestarts(bench: Bench): Promise<void> {
  for (const [name, { k, columns, log }] of Object.entries(JOBS)) {
    const data = await read(bench, name, columns);
    const kept = await overSeeds(DESCRIBE_RUNS, async (seed) => {
      const start = await run(kmeans, data, seed, { columns, options: { k, log } });
      const again = await run(kmeans, data, DESCRIBE_RUNS + seed, { options: { start } });
      const before = clustersOf(start, data).map((rows) => new Set(rows));
      const stayed = clustersOf(again, data).map(
        (rows, j) => rows.filter((row) => before[j].has(row)).length,
      );
      return sum(stayed) / data.rows.length;
    });
    bench.show(`${name}: rows that keep their number, median of ${DESCRIBE_RUNS}`, median(kept));
  }
}

export const suites: Suite[] = [
  { names: ['profiles'], run: checkProfiles },
  { names: ['describe'], run: checkMeans },
  { names: ['describe', 'describe-margins'], run: checkMargins },
  { names: ['start'], run: showRestarts },
];

// Real files that people segment, with no schema, against an ordinary k-means on the table that an analyst would prepare.
import type { KMeansModel } from '@blindmeans/clustering/kmeans/model';
import { nearestLabeler } from '@blindmeans/clustering/points/centers-model';
import { execute } from '@blindmeans/engine/execute';
import { localSite } from '@blindmeans/engine/local-site';
import type { RunRequest } from '@blindmeans/engine/prepare';
import type { Result } from '@blindmeans/engine/result';
import { seededSecrets } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { largest, median } from '@blindmeans/numerics/vectors';
import { rowsOf } from '@blindmeans/table/encoded';
import { openFile } from '@blindmeans/table/files/open';
import type { Table } from '@blindmeans/table/table';
import { kmeans } from '../../packages/clustering/src/kmeans/kmeans.ts';
import { type Bench, type Suite, overSeeds } from '../harness/suite.ts';
import { labelsThroughAgents } from './segments/agents.ts';
import { JOBS } from './segments/jobs.ts';
import { costOf, ordinaryCost, preparedPoints } from './segments/scoring.ts';

const RUNS = 5;
/** The median of five runs is itself noisy, so that of more is shown beside it. */
const MORE_RUNS = 25;
const MANY_ROWS = 2000;

async function read(bench: Bench, name: string, columns?: readonly string[]): Promise<Table> {
  const file = await openFile(bench.data(`segmentation/${name}.csv.gz`));
  return (await file.read({ columns, keepGaps: true, keepText: [] })).table;
}

async function cluster(
  table: Table,
  seed: number,
  request: Omit<RunRequest, 'epsilon'>,
): Promise<Result<KMeansModel>> {
  const site = { ...localSite(table, seededSecrets(seed)), header: table.columns.map(({ name }) => name) };
  // The model is what kmeans returned.
  return (await execute(kmeans, site, {
    ...request,
    epsilon: 1,
    seeded: seededRandom(seed, 'mechanism'),
  })) as Result<KMeansModel>;
}

async function checkJobs(bench: Bench): Promise<void> {
  for (const [name, { k, columns, log: logged }] of Object.entries(JOBS)) {
    const table = await read(bench, name, columns);
    const rows = Array.from(rowsOf(table), ({ row }) => [...row]);
    const atMost = rows.length >= MANY_ROWS ? 1.025 : 1.15;
    for (const log of logged ? [undefined, logged] : [undefined]) {
      const points = preparedPoints(
        columns.map((_, c) => rows.map((row) => row[c])),
        columns.map((column) => log?.includes(column) === true),
      );
      const ordinary = ordinaryCost(points, k);
      const ratios = await overSeeds(MORE_RUNS, async (seed) => {
        const labeler = nearestLabeler(await cluster(table, seed, { columns, options: { k, log } }));
        return (
          costOf(
            points,
            rows.map((row) => labeler.label(row)),
          ) / ordinary
        );
      });
      const job = `${name}${log ? ' on logs' : ''}`;
      bench.check(`${job}: cost over ordinary k-means, median of ${RUNS}`, median(ratios.slice(0, RUNS)), {
        atMost,
      });
      bench.check(`${job}: median of ${MORE_RUNS}`, median(ratios), { atMost });
      if (name !== 'cc' || !log) continue;
      const labelings = await labelsThroughAgents(columns, rows, RUNS, [
        '--k',
        `${k}`,
        '--log',
        log.join(),
        '--missing',
        'fill',
      ]);
      bench.check(
        `${job}, through three agent processes`,
        median(labelings.map((labels) => costOf(points, labels) / ordinary)),
        { atMost },
      );
    }
  }
}

/** With nothing given but the file and ε. */
async function checkFirstTries(bench: Bench): Promise<void> {
  for (const name of ['cc', 'marketing', 'bank', 'nhanes']) {
    const table = await read(bench, name);
    const results = await overSeeds(RUNS, (seed) => cluster(table, seed, {}));
    const ks = results.map(({ model }) => model.centers.length);
    bench.show(`${name}: k chosen`, ks.join(', '));
    bench.check(`${name}: largest k chosen`, largest(ks), { atMost: 9 });
    const ids = results.flatMap(({ columns }) =>
      columns.filter((column) => /\bID\b|_ID|ID_/.test(column.name)),
    );
    bench.check(`${name}: ids among the columns`, ids.length, { atMost: 0 });
  }
}

export const suites: Suite[] = [
  { names: ['segments'], run: checkJobs },
  { names: ['first-tries', 'segments'], run: checkFirstTries },
];

// The table of Humphries, Lin and Yekhanin, "PE-means: Improved Differentially Private k-means Clustering through
// Private Evolution": for each set, the area under the curve of loss against ε.
import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { dot, largest, mean, range, sum } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { type Table, rowCount } from '@blindmeans/table/table';
import { kmeans } from '../../../packages/clustering/src/kmeans/kmeans.ts';
import { readNumbers } from '../../harness/data.ts';
import { type Bench, overSeeds } from '../../harness/suite.ts';
import published from '../peers/pe-means.json' with { type: 'json' };
import { makeBlobs } from './make-blobs.ts';
import { ScaledRows } from './nicv.ts';

type Row = { k: number; best: number } & ({ file: string } | { d: number });

const BLOB_ROWS = 20_000;
const BLOB_SEED = 1;
const RUNS = 5;
/** Runs on iris vary the most, and are the quickest. */
const IRIS_RUNS = 100;
const MOST_OVER_BEST = 1.01;

/** Where the published figures leave much room, the project sets itself a stricter target. */
const OWN_TARGETS: Record<string, number> = {
  'blobs-k64-d16': 0.09,
  'blobs-k64-d64': 0.14,
  'blobs-k64-d128': 0.17,
};

/** The rows, centred and shrunk into the unit ball. Every column's bounds are ± the largest absolute value. */
export function unitBallTable(rows: readonly (readonly number[])[]): { table: Table; bound: number } {
  const middle = rows[0].map((_, c) => mean(rows.map((row) => row[c])));
  const centred = rows.map((row) => row.map((x, c) => x - middle[c]));
  const radius = Math.sqrt(largest(centred.map((row) => dot(row, row))));
  const shrunk = centred.map((row) => row.map((x) => x / radius));
  const bound = largest(shrunk.map((row) => largest(row.map(Math.abs))));
  const columns = middle.map((_, c) => ({ name: String(c), min: -bound, max: bound }));
  return { table: encodedTable(columns, shrunk), bound };
}

function rowsOf(bench: Bench, set: Row): number[][] {
  if ('d' in set) return makeBlobs(set.k, set.d, BLOB_ROWS, BLOB_SEED);
  // The letters' first column is their label.
  return readNumbers(bench.data(set.file)).rows.map((row) => row.filter(Number.isFinite));
}

export async function checkPeMeans(bench: Bench): Promise<void> {
  const { epsilons, sets } = published;
  for (const [name, set] of Object.entries<Row>(sets)) {
    const { table, bound } = unitBallTable(rowsOf(bench, set));
    const scaled = new ScaledRows(table);
    const request = { delta: rowCount(table) ** -1.1, options: { k: set.k } };
    const seeds = seededRandom(name);
    const losses: number[] = [];
    for (const epsilon of epsilons) {
      const costs = await overSeeds(name === 'iris' ? IRIS_RUNS : RUNS, async () => {
        const { model } = await runSeeded(kmeans, table, { ...request, epsilon, seed: seeds.word() });
        return scaled.fitOf(model).cost;
      });
      losses.push(mean(costs) * bound ** 2);
    }
    const area = sum(
      range(epsilons.length - 1).map(
        (e) => ((epsilons[e + 1] - epsilons[e]) * (losses[e] + losses[e + 1])) / 2,
      ),
    );
    bench.check(`${name}: area under the loss curve (best published: ${set.best})`, area, {
      atMost: Math.min(MOST_OVER_BEST * set.best, OWN_TARGETS[name] ?? Infinity),
    });
  }
}

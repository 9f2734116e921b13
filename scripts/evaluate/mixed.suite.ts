// Real tables with skewed money, dates and gaps, under the wide bounds that one would write down unseen.
import type { Mechanism } from '@blindmeans/engine/mechanism';
import { columnIndex } from '@blindmeans/engine/prepare';
import { runSeeded } from '@blindmeans/engine/seeded';
import { loadMechanism } from '@blindmeans/library/catalog';
import { seededRandom } from '@blindmeans/numerics/random';
import { countBelow } from '@blindmeans/numerics/sorted';
import { largest, mean } from '@blindmeans/numerics/vectors';
import { isNumeric } from '@blindmeans/table/column';
import { encodedTable, rowsOf } from '@blindmeans/table/encoded';
import { openFile } from '@blindmeans/table/files/open';
import { parseSchema } from '@blindmeans/table/schema';
import type { Table } from '@blindmeans/table/table';
import {
  type Coder,
  independentDistance,
  marginalDistance,
} from '../../packages/simulation/src/scoring/marginal-distance.ts';
import { quantileCoders, quantilesOf } from '../../packages/simulation/src/scoring/quantile-bins.ts';
import { readText } from '../harness/data.ts';
import { type Bench, type Suite, overSeeds } from '../harness/suite.ts';
import { report } from './optimised/trials.ts';

const SYNTHETIC_ROWS = 200_000;
const RUNS = 3;

const GATED = ['aim', 'mst'].flatMap((name) => [false, true].map((federated) => ({ name, federated })));

const labelOf = (name: string, federated: boolean): string => (federated ? `${name}, federated` : name);

export async function mixedTable(bench: Pick<Bench, 'data'>, file: string, schema: string): Promise<Table> {
  const columns = parseSchema(JSON.parse(readText(bench.data(`mixed/${schema}`))), schema);
  return (await (await openFile(bench.data(`mixed/${file}`), {})).read({ columns })).table;
}

export async function synthesise(
  mechanism: Mechanism,
  real: Table,
  seed: number,
  federated: boolean,
  count = SYNTHETIC_ROWS,
): Promise<Table> {
  const result = await runSeeded(mechanism, real, { epsilon: 1, seed, federated });
  return encodedTable(
    real.columns,
    mechanism.sampler?.(result).rows(count, seededRandom(seed, 'rows'), 0) ?? [],
  );
}

/** A value at a quantile may go to the bin below it or to the one above. A distance is the larger of the two. */
export function bothWays(real: Table): Coder[][] {
  const below = quantileCoders(real);
  const above = below.map((coder, c): Coder => {
    if (!isNumeric(real.columns[c])) return coder;
    const quantiles = quantilesOf(real, c, 20);
    return { size: 20, codeOf: (value) => countBelow(quantiles, value, true) };
  });
  return [below, above];
}

async function checkTaxis(bench: Bench, methods: typeof GATED, runs: number): Promise<void> {
  const real = await mixedTable(bench, 'taxis.csv.gz', 'taxis-schema.json');
  const ways = bothWays(real);
  bench.show('taxis, exact independent columns: 2-way distance', independentDistance(real, ways[0]));
  for (const { name, federated } of methods) {
    const mechanism = await loadMechanism(name);
    const distances = await overSeeds(runs, async (seed) => {
      const synthetic = await synthesise(mechanism, real, seed, federated);
      return [1, 2].map((width) =>
        largest(ways.map((coders) => marginalDistance(real, synthetic, coders, width))),
      );
    });
    [0.035, 0.115].forEach((atMost, w) =>
      report(
        bench,
        `${labelOf(name, federated)}, ε = 1: ${w + 1}-way distance`,
        mean(distances.map((own) => own[w])),
        methods === GATED ? { atMost } : undefined,
      ),
    );
  }
}

/** Among those who have one: the mean income, and the share at the top code of the ratio to the poverty line. */
export function acsFigures(table: Table): { income: number; topCoded: number } {
  const [incomes, ratios] = ['PINCP', 'POVPIP'].map((name) => {
    const c = columnIndex(table.columns, name);
    const column = table.columns[c];
    return Array.from(rowsOf(table), ({ row }) => row[c]).filter(
      (x) => isNumeric(column) && x !== column.missing,
    );
  });
  return { income: mean(incomes), topCoded: mean(ratios.map((ratio) => Number(ratio === 501))) };
}

async function checkAcs(bench: Bench): Promise<void> {
  const real = await mixedTable(bench, 'acs-national2019.csv.gz', 'acs-schema.json');
  const truth = acsFigures(real);
  for (const { name, federated } of GATED) {
    const mechanism = await loadMechanism(name);
    const found = await overSeeds(RUNS, async (seed) =>
      acsFigures(await synthesise(mechanism, real, seed, federated)),
    );
    const label = `ACS, ${labelOf(name, federated)}, ε = 1, worst run`;
    bench.check(
      `${label}: relative error of mean income`,
      largest(found.map(({ income }) => Math.abs(income / truth.income - 1))),
      { atMost: 0.05 },
    );
    bench.check(
      `${label}: error of the top-coded share`,
      largest(found.map(({ topCoded }) => Math.abs(topCoded - truth.topCoded))),
      { atMost: 0.02 },
    );
  }
}

const OTHERS = ['jtree', 'privbayes', 'mwem', 'gem', 'privpgd'].map((name) => ({ name, federated: false }));

export const suites: Suite[] = [
  { names: ['taxis'], run: (bench) => checkTaxis(bench, GATED, RUNS) },
  { names: ['taxis-others'], run: (bench) => checkTaxis(bench, OTHERS, 1) },
  { names: ['acs'], run: checkAcs },
];

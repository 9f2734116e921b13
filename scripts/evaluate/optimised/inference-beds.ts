// The two problems of the NAPSU-MQ paper: a toy with known coefficients, and a regression on Adult.
import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { type Analysed, analyse } from '@blindmeans/synthesis/inference/analyse';
import type { Column } from '@blindmeans/table/column';
import { encodedTable } from '@blindmeans/table/encoded';
import type { Table } from '@blindmeans/table/table';
import { napsuMq } from '../../../packages/synthesis/src/napsu-mq/napsu-mq.ts';
import { readLines } from '../../harness/data.ts';
import type { Bench } from '../../harness/suite.ts';

export const TOY_COEFFICIENTS = [1, 0];

export interface Toy {
  readonly epsilon: number;
  readonly records?: number;
  readonly options?: Record<string, unknown>;
  readonly federated?: boolean;
}

/** Two fair coins and a bit that is logistic in them: draws the rows, runs the mechanism, and estimates both slopes. */
export async function toyRepeat(
  seed: number,
  { epsilon, records = 2000, options, federated }: Toy,
): Promise<Analysed['estimates']> {
  const random = seededRandom(seed, `toy ${epsilon}`);
  const rows = range(records).map(() => {
    const [a, b] = [Number(random.bit()), Number(random.bit())];
    const logOdds = TOY_COEFFICIENTS[0] * a + TOY_COEFFICIENTS[1] * b;
    return [a, b, Number(random.uniform() < 1 / (1 + Math.exp(-logOdds)))];
  });
  const table = encodedTable(
    ['a', 'b', 'y'].map((name) => ({ name, min: 0, max: 1, integer: true })),
    rows,
  );
  const result = await runSeeded(napsuMq, table, { epsilon, delta: 2.5e-7, seed, federated, options });
  return analyse(result, { logistic: 'y', on: ['a', 'b'], intercept: false }, { seed }).estimates;
}

export const ADULT_MARGINALS = [
  ...['age', 'education', 'race', 'sex', 'capital-gain', 'capital-loss', 'hours-per-week'].map((name) => [
    name,
    'income',
  ]),
  ['age', 'marital-status'],
  ['age', 'workclass'],
  ['race', 'sex'],
];

export const ADULT_REGRESSION = { logistic: 'income', on: ['age', 'race', 'sex'] };

/** The marginals that lie within the regression's columns. */
export const ADULT_REGRESSION_MARGINALS = ADULT_MARGINALS.filter((names) =>
  names.every((name) => ['income', ...ADULT_REGRESSION.on].includes(name)),
);

/** Ten columns of the rows whose workclass is known. White is the first race, so the others are compared with it. */
export function adultForInference(bench: Bench): Table {
  const [header, ...all] = readLines(bench.data('tabular/adult-raw.csv.gz'));
  const lines = all.filter((line) => line[header.indexOf('workclass')] !== '?');
  const categories = (name: string): Column => {
    const values = [...new Set(lines.map((line) => line[header.indexOf(name)]))].sort();
    return { name, values: name === 'race' ? values.reverse() : values };
  };
  const columns: Column[] = [
    { name: 'age', min: 17, max: 90, bins: 5 },
    { name: 'hours-per-week', min: 1, max: 99, bins: 5 },
    ...['capital-gain', 'capital-loss'].map((name) => ({ name, min: 0, max: 1, integer: true })),
    ...['workclass', 'education', 'marital-status', 'race', 'sex', 'income'].map(categories),
  ];
  const encode = (column: Column, cell: string): number =>
    'values' in column
      ? column.values.indexOf(cell)
      : column.name.startsWith('capital')
        ? Math.min(1, Number(cell))
        : Number(cell);
  return encodedTable(
    columns,
    lines.map((line) => columns.map((column) => encode(column, line[header.indexOf(column.name)]))),
  );
}

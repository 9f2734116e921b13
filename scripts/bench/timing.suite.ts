// How well a cheating analyst can aim a query's running time at one record. Each query here is built so that a record
// with the target's values is slow and all others are quick. The figure is how many others it takes as long as.
import { seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { Contributor, checkBatch, tableSource } from '@blindmeans/privacy/holder';
import type { Query } from '@blindmeans/privacy/mechanism';
import type { RowCondition } from '@blindmeans/privacy/wire';
import type { Column } from '@blindmeans/table/column';
import { type EncodedRow, encodedTable } from '@blindmeans/table/encoded';
import type { Suite } from '../harness/suite.ts';

const REPEATS = 9;

interface Attack {
  readonly name: string;
  readonly query: Query;
  readonly rows: number;
  readonly target?: EncodedRow;
  readonly other?: EncodedRow;
  readonly sample?: number;
  readonly where?: readonly RowCondition[];
}

const NUMBER: Column = { name: 'x', min: 0, max: 1 };
const LIST: Column = { name: 'list', symbols: range(512).map(String) };

const filled = <T>(length: number, value: T): T[] => Array<T>(length).fill(value);
const latticeOf = (d: number): Extract<Query, { kind: 'nearest' }>['lattice'] =>
  filled(d, { column: 0, center: 0, factor: 100, reach: 100 });

/** The target is 1 and the others 0, unless it says otherwise. */
function attacks(): Attack[] {
  const depth = 2000;
  const children = range(depth).flatMap((node) => [-1, node + 1 < depth ? node + 1 : -2]);
  const tree = {
    by: 'tree' as const,
    features: [0],
    tests: filled(depth, 0),
    cuts: filled(depth, 0.5),
    children,
  };
  // Only the target is near enough to these sites for every coordinate of each to be looked at.
  const sites = [...filled(255, 0), 0, ...range(200).flatMap(() => [...filled(255, 100), -100].with(0, 100))];
  const network = (weight: number): Query => ({
    kind: 'gradient',
    inputs: [{ column: 0, center: 0, scale: 1 }],
    hidden: [64, 64],
    slope: 0,
    weights: range(4353).map((i) =>
      i < 128 ? weight * (1 - (i % 2)) : i < 4288 && (i - 127) % 65 === 0 ? 0 : 0.5,
    ),
    clip: 1,
  });
  const fanOut = 513;
  return [
    { name: 'a tree that is deep on one side', rows: 2000, query: { kind: 'histogram', axes: [tree] } },
    {
      name: 'a filter whose sites are all close calls',
      rows: 200,
      query: {
        kind: 'filtered',
        lattice: latticeOf(256),
        sites,
        radii: filled(201, 1),
        keep: 'near',
        query: { kind: 'histogram', axes: [] },
      },
    },
    {
      name: 'sums in a cell that others miss',
      rows: 4000,
      query: {
        kind: 'cell-sums',
        lattice: latticeOf(256),
        axes: [{ by: 'edges', feature: 0, edges: [0.5], groups: [-1, 0] }],
      },
    },
    {
      name: 'a context tree that is deep along one sequence',
      rows: 200,
      target: [filled(256, 0)],
      other: [[1]],
      query: {
        kind: 'contexts',
        column: 0,
        maxLength: 256,
        splits: range(255).map((i) => (i === 0 ? 0 : 1 + (i - 1) * fanOut)),
        leaves: [2],
        byNext: false,
      },
    },
    {
      name: 'items that only one basket of this length has',
      rows: 4000,
      target: [range(256)],
      other: [filled(256, 511)],
      query: { kind: 'items', column: 0, items: range(256), most: 256 },
    },
    { name: 'a network whose activations underflow', rows: 200, query: network(1e-310) },
    { name: 'a network whose activations overflow', rows: 200, query: network(1e308) },
    {
      name: 'a sample of the rows that meet a condition',
      rows: 400,
      query: network(1),
      sample: 2 ** 31,
      where: [{ column: 0, low: 1, high: 1 }],
    },
  ];
}

/** The least processor time of a round over so many copies of one record, in microseconds. */
async function roundTime(
  { query, sample, where }: Attack,
  record: EncodedRow,
  rows: number,
): Promise<number> {
  const columns = [typeof record[0] === 'number' ? NUMBER : LIST];
  const noise = { law: 'laplace', numerator: 2 ** 40, denominator: 1 };
  const batch = checkBatch({ items: [{ query, gain: 1, noise }], sample }, columns);
  const budget = { epsilon: 1, delta: 0, accounting: { kind: 'pure' } } as const;
  let least = Infinity;
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    // A new table each time, so that nothing is remembered from the round before.
    const snapshot = await tableSource(encodedTable(columns, filled(rows, record))).snapshot([0], where);
    const evaluate = new Contributor(budget, columns, snapshot, seededRandom(repeat)).admit(batch);
    const start = process.cpuUsage();
    await evaluate();
    const { user, system } = process.cpuUsage(start);
    least = Math.min(least, user + system);
  }
  return least;
}

export const suites: Suite[] = [
  {
    names: ['timing'],
    async run(bench) {
      for (const attack of attacks()) {
        const { name, rows, target = [1], other = [0] } = attack;
        const times = [Infinity, Infinity];
        // In turns, so that both meet the same compiled code. The first turn only warms it up.
        for (let turn = 0; turn < 3; turn++) {
          for (const [i, record] of [target, other].entries()) {
            const time = await roundTime(attack, record, rows);
            if (turn > 0) times[i] = Math.min(times[i], time);
          }
        }
        const ratio = Math.max(...times) / Math.min(...times);
        bench.check(`${name}: the slower kind of record over the quicker`, ratio, { atMost: 1.5 });
        bench.show(
          '  microseconds a record, for the target and for another',
          times.map((time) => (time / rows).toPrecision(3)).join(' and '),
        );
      }
    },
  },
];

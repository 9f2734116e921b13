// Segments of customers from their purchases, and the noise that each way of bounding a person needs.
import { defineMechanism, openResult, simulate, tableFromRows } from '@blindmeans/library/index';
import { seededRandom } from '@blindmeans/numerics/random';
import { signedLog } from '@blindmeans/numerics/signed-log';
import { dot, mean, range, sum } from '@blindmeans/numerics/vectors';
import { type Bench, type Suite, overSeeds } from '../harness/suite.ts';
import { RFM, purchasesOf } from './people/purchases.ts';
import { costOf, ordinaryCost } from './segments/scoring.ts';

const SEEDS = 10;
const K = 4;

function standardised(values: readonly number[]): number[] {
  const average = mean(values);
  const offsets = values.map((x) => x - average);
  const deviation = Math.sqrt(dot(offsets, offsets) / values.length);
  return offsets.map((offset) => offset / deviation);
}

async function segments(bench: Bench, customers: number): Promise<void> {
  const people = [...purchasesOf(customers, seededRandom(1, 'purchases'))];
  // Folded here by hand, so that the product's own fold is on trial too.
  const columns = [
    people.map((own) => Math.max(...own.map(({ day }) => Date.parse(day)))),
    people.map((own) => signedLog(own.length)),
    people.map((own) => signedLog(sum(own.map(({ amount }) => amount)))),
  ].map(standardised);
  const coordinates = Float64Array.from(range(customers).flatMap((p) => columns.map((values) => values[p])));
  const points = { dimensions: columns.length, coordinates, weights: new Float64Array(customers).fill(1) };
  const ordinary = ordinaryCost(points, K);

  const rows = people.flat();
  const data = tableFromRows(rows, { schema: RFM });
  const ratios = await overSeeds(SEEDS, async (seed) => {
    const options = { k: K, log: ['orders', 'spend'] };
    const result = await openResult(
      await simulate('kmeans', data, { epsilon: 1, seed, central: true, options }),
    );
    const labels = new Map(result.apply(rows).map((label, r) => [rows[r].customer, label]));
    return costOf(points, [...labels.values()]) / ordinary;
  });
  bench.check(
    `${customers} customers, ${rows.length} purchases: mean cost over ordinary k-means`,
    mean(ratios),
    { atMost: 1.025 },
  );
  bench.show(`the worst of ${SEEDS} runs`, Math.max(...ratios));
}

const DRAWS = 20_000;

/** The root mean square of the noise that arrives on empty cells, through the real protocol. */
async function noiseUnder(person: { column: string; maxRows?: number; holders?: number }): Promise<number> {
  const emptyCells = defineMechanism({
    name: 'empty-cells',
    async run(curator) {
      const axis = { by: 'width', feature: 0, start: 0, width: 1, bins: DRAWS + 1 } as const;
      const [{ values }] = await curator.measure([{ query: { kind: 'histogram', axes: [axis] }, share: 1 }], {
        stage: 'noise',
      });
      const noise = values.subarray(1);
      return Math.sqrt(dot(noise, noise) / DRAWS);
    },
  });
  const rows = range(100).map((r) => ({ id: r % 10, x: 0 }));
  const data = tableFromRows(rows, { schema: { person, columns: [{ name: 'x', min: 0, max: 1 }] } });
  return (
    await simulate(emptyCells, data, { epsilon: 1, seed: (person.maxRows ?? 0) + (person.holders ?? 0) })
  ).model;
}

export const suites: Suite[] = [
  {
    names: ['rfm'],
    async run(bench) {
      for (const customers of [5000, 20_000]) await segments(bench, customers);
    },
  },
  {
    names: ['noise-for-people'],
    async run(bench) {
      const folded = await noiseUnder({ column: 'id' });
      bench.show('noise on a count of folded records, at ε = 1', folded);
      for (const [rule, times] of [
        [{ maxRows: 3 }, 3],
        [{ maxRows: 3, holders: 2 }, 6],
      ] as const) {
        const ratio = (await noiseUnder({ column: 'id', ...rule })) / folded;
        bench.check(`${JSON.stringify(rule)}, over that`, ratio, {
          atLeast: 0.97 * times,
          atMost: 1.03 * times,
        });
      }
    },
  },
];

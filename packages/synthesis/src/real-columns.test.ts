// Money, dates and gaps, through every synthesiser that bins.
import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { standardNormals } from '@blindmeans/numerics/standard-normals';
import { mean, median, range } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { parseSchema } from '@blindmeans/table/schema';
import { formatRow } from '@blindmeans/table/write-csv';
import { expect, it } from 'vitest';
import { synthesisCatalog } from './catalog.ts';
import { analyse } from './inference/analyse.ts';

const columns = [
  { name: 'rent', min: 0, max: 1e6, decimals: 2, missing: null },
  { name: 'tenure', values: ['owns', 'rents'], missing: null },
  { name: 'seen', date: true, min: 19_000, max: 19_001, bins: 2 },
];
const normals = standardNormals(4000, seededRandom('rents'));
// Owners pay no rent, and a tenth of the tenants did not say that they are.
const rows = range(4000).map((r) =>
  r % 5 < 2 ? [NaN, 0, 19_000] : [Math.exp(6.5 + normals[r] / 2), r % 10 === 2 ? NaN : 1, 19_000.7],
);
const table = encodedTable(columns, rows);
const rentsOf = (some) => some.map(([rent]) => rent).filter((rent) => !Number.isNaN(rent));
const gapShare = (some, column) => mean(some.map((row) => Number(Number.isNaN(row[column]))));

async function saved(name, options, federated = false) {
  const mechanism = await synthesisCatalog[name]();
  const result = JSON.parse(
    JSON.stringify(await runSeeded(mechanism, table, { epsilon: 3, seed: 1, options, federated })),
  );
  return {
    mechanism,
    result: { ...result, columns: parseSchema({ columns: result.columns }, 'The result') },
  };
}

it.each([
  ['mst', {}, false],
  ['aim', {}, true],
  ['privbayes', {}, false],
  ['privbayes', { coding: 'gray' }, true],
  ['jtree', {}, true],
  ['dgm', { network: 'probability ( rent | tenure ) { }' }, true],
  ['privpfc', { target: 'rent', bins: 6 }, false],
  ['mwem', { variant: 'graphical' }, false],
  ['pep', { variant: 'published', bins: 6 }, false],
  ['gem', { components: 24 }, true],
  [
    'privpgd',
    { particles: 400, iterations: 60, bins: 8, constraints: [{ sum: { rent: 1 }, atLeast: 50 }] },
    true,
  ],
  ['napsu-mq', { tables: 2, bins: 4 }, true],
])('%s %j keeps skewed money and its gaps', async (name, options, federated) => {
  const { mechanism, result } = await saved(name, options, federated);
  const drawn = mechanism.sampler(result).rows(3000, seededRandom(1), 0);
  expect(Math.abs(median(rentsOf(drawn)) / median(rentsOf(rows)) - 1)).toBeLessThan(0.1);
  expect(Math.abs(mean(rentsOf(drawn)) / mean(rentsOf(rows)) - 1)).toBeLessThan(0.1);
  expect([gapShare(drawn, 0), gapShare(drawn, 1)]).toEqual([expect.closeTo(0.4, 1), expect.closeTo(0.1, 1)]);
  expect(
    gapShare(
      drawn.filter(([, tenure]) => tenure === 0),
      0,
    ),
  ).toBeGreaterThan(0.8);
  const line = /^(\d+\.\d\d)?,(owns|rents)?,\d{4}-\d\d-\d\dT[\d:.]{12}Z$/;
  expect(drawn.map((row) => formatRow(columns, row).join()).filter((text) => !line.test(text))).toEqual([]);
  const withRent = mechanism.answerer(result)({ where: { rent: [0, ''] }, level: 0.95 }).estimate;
  expect(withRent / 4000).toBeCloseTo(0.6, 1);
  expect(JSON.stringify(mechanism.describe(result))).not.toMatch(/NaN|null|undefined/);
});

it('says that prada-gan skips the rows with gaps', async () => {
  const { mechanism, result } = await saved('prada-gan', { iterations: 5 });
  expect(result.warnings).toContainEqual(expect.stringMatching(/no place for gaps.*"rent", "tenure"/));
  expect(mechanism.sampler(result).size / 4000).toBeCloseTo(0.5, 1);
});

it('gives a mean of binned money an interval that holds it', async () => {
  const { mechanism, result } = await saved('napsu-mq', { tables: 10, bins: 4 });
  expect(result.warnings).toContainEqual(expect.stringMatching(/bins of rent\./));
  expect(mechanism.sampler(result).caveat).toMatch(/bins of rent, seen/);
  const [{ estimate, interval }] = analyse(result, { mean: 'rent' }).estimates;
  const truth = mean(rentsOf(rows));
  expect(Math.abs(estimate / truth - 1)).toBeLessThan(0.1);
  expect(interval[0] < 0.9 * truth && truth * 1.1 < interval[1]).toBe(true);
});

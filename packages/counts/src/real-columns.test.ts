// Skewed amounts with a spike and gaps, through every counting mechanism that bins.
import { seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { describe, expect, it } from 'vitest';
import { countsCatalog } from './catalog.ts';
import { covers, release } from './mechanisms.fixture.ts';

const random = seededRandom('bills');
const bills = range(8000).map((r) =>
  r % 8 === 0 ? NaN : r % 4 === 1 ? 0 : Math.ceil(-300 * Math.log(1 - random.uniform())),
);
const countIn = (low, high) => bills.filter((bill) => bill >= low && bill <= high).length;

describe.each([false, true])('with whole numbers: %s', (integer) => {
  const table = encodedTable(
    [{ name: 'bill', min: 0, max: 1e7, integer, missing: null }],
    bills.map((bill) => [bill]),
  );

  it.each([
    ['dawa', false],
    ['sea-blue', true],
    ['hierarchical-wls', true],
    ['top-counts', false],
    ['hdpview', false],
    ['hdpview', true],
  ])('%s (federated: %s) counts them closely, within its intervals', async (name, federated) => {
    const mechanism = await countsCatalog[name]();
    const { ask, result } = await release(mechanism, table, { epsilon: 2, federated });
    for (const [low, high] of [
      [0, 0],
      [1, 100],
      [137, 612],
      [1000, 1e7],
    ]) {
      const answer = ask({ bill: [low, high] }, 0.999);
      expect(Math.abs(answer.estimate - countIn(low, high))).toBeLessThan(160);
      expect(covers(answer, countIn(low, high))).toBe(true);
    }
    const [least, most] = ask({ bill: 0 }).interval;
    expect(most - least).toBeLessThan(200);
    // hdpview has no place for gaps, and says so.
    expect(ask().estimate / 1000).toBeCloseTo(name === 'hdpview' ? 7 : 8, 0);
    expect(result.warnings.some((warning) => /no place for gaps/.test(warning))).toBe(name === 'hdpview');
    expect(JSON.stringify(mechanism.describe(result))).not.toMatch(/NaN|null|e-308/);
  });
});

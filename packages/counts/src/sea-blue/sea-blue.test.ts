import { mean, range } from '@blindmeans/numerics/vectors';
import { encodedTable } from '@blindmeans/table/encoded';
import { expect, it } from 'vitest';
import { countOf, covers, people, release } from '../mechanisms.fixture.ts';
import { TablesRelease } from '../tables/release.ts';
import { seaBlue } from './sea-blue.ts';

it('answers from the table that has the columns, and says when a bin is cut', async () => {
  const options = { workload: [['region', 'age'], ['income']] };
  const { ask } = await release(seaBlue, people, { epsilon: 1e6, options });
  const answer = ask({ age: [10, 19], region: 'south' });
  expect(answer.estimate).toBeCloseTo(
    countOf(({ age, region }) => age >= 10 && age < 20 && region === 1),
    1,
  );
  expect(answer.covers).toBe('all');
  expect(ask({ income: [0, 33] }).note).toMatch(/inside a bin/);
  expect(() => ask({ age: 3, income: [0, 50] })).toThrow('No measured table has all of age, income');
});

it.each([
  ['gaussian', 'exact', 1],
  ['gaussian', 'monte-carlo-t', 1],
  ['gaussian', 'distribution-free', 1],
  ['laplace', 'distribution-free', 1],
  ['laplace', 'distribution-free', 6],
])('covers 19 cells in 20 with %s noise and %s intervals at ε = %d', async (law, interval, epsilon) => {
  const columns = ['a', 'b'].map((name) => ({ name, min: 0, max: 31, integer: true }));
  const options = { law, interval, workload: [['a', 'b'], ['a']] };
  const hits = [];
  for (const seed of range(2)) {
    const { result } = await release(seaBlue, encodedTable(columns, []), { epsilon, seed, options });
    for (const entry of new TablesRelease(result).entries(0, 0.95)) hits.push(+covers(entry, 0));
  }
  expect(mean(hits)).toBeGreaterThanOrEqual(0.935);
  expect(mean(hits)).toBeLessThan(0.965);
});

it.each([
  [{ law: 'laplace', interval: 'exact' }, 'too narrow'],
  [{ workload: [['age'], ['nope']] }, 'table 2: There is no column "nope"'],
])('refuses %j', async (options, message) => {
  await expect(release(seaBlue, people, { epsilon: 1, options })).rejects.toThrow(message);
});

import { seededRandom } from '@blindmeans/numerics/random';
import { encodedTable } from '@blindmeans/table/encoded';
import { describe, expect, it } from 'vitest';
import { batchCost, checkBatch } from '../batch.ts';
import { defineOperation } from '../central/operation.ts';
import { Contributor } from '../contributor.ts';
import { openLocalRun } from '../local-curator.ts';
import { Planner } from '../planner.ts';
import { tableSource } from '../source.ts';
import { budgetFor } from './budget.ts';

const COLUMNS = [{ name: 'x', min: 0, max: 1 }];
const PURE = { epsilon: 1, delta: 0, accounting: { kind: 'pure' } };
const GAUSSIAN = { epsilon: 1, delta: 1e-6, accounting: { kind: 'gaussian' } };
const RENYI = { epsilon: 1, delta: 1e-6, accounting: { kind: 'renyi', order: 24 } };
const [FOLDED, THREE, SIX] = [{}, { maxRows: 3 }, { maxRows: 3, holders: 2 }].map((rule) => ({
  column: 'id',
  ...rule,
}));
const COUNT = { kind: 'count' };

const open = (budget, person, options?) =>
  openLocalRun(
    tableSource({ ...encodedTable(COLUMNS, [[0]]), person }),
    [0],
    budget,
    { noise: seededRandom(1), coins: seededRandom(2) },
    options,
  );

describe.each([PURE, GAUSSIAN, RENYI])('under $accounting.kind accounting', (budget) => {
  it('the noise grows as 1 : 3 : 6, and mechanisms are told of the noise that arrives', async () => {
    const axes = [{ by: 'width', feature: 0, start: 0, width: 1, bins: 20_001 }];
    const measured = [];
    for (const person of [FOLDED, THREE, SIX]) {
      const { curator } = await open(budget, person);
      const told = [
        curator.deviation(0.01),
        budget === PURE ? Math.SQRT2 / (0.01 * curator.epsilon) : 10 * curator.sigma,
      ];
      const [answer] = await curator.measure([{ query: { kind: 'histogram', axes }, share: 0.01 }], {
        stage: 'test',
      });
      const deviation = Math.sqrt(answer.values.subarray(1).reduce((total, x) => total + x * x, 0) / 20_000);
      for (const figure of [...told, answer.deviation]) expect(figure / deviation).toBeCloseTo(1, 1);
      measured.push(deviation);
    }
    expect(measured[1] / measured[0] / 3).toBeCloseTo(1, 1);
    expect(measured[2] / measured[0] / 6).toBeCloseTo(1, 1);
  });

  it('a holder refuses noise that was planned for fewer records, whatever the analyst says of people', () => {
    const admit = (planned) => {
      const batch = new Planner(budgetFor(budget, planned), COLUMNS).plan([{ query: COUNT, share: 1 }], {});
      return new Contributor(
        budgetFor({ ...budget, person: planned }, SIX),
        COLUMNS,
        {},
        seededRandom(1),
      ).admit(batch);
    };
    expect(() => admit(SIX)).not.toThrow();
    for (const planned of [undefined, THREE]) expect(() => admit(planned)).toThrow(/of the run's budget/);
  });
});

it('prices a batch as if its L1 and L2 were multiplied', () => {
  const cost = (budget, noise, more = {}) =>
    batchCost(
      checkBatch({ items: [{ query: COUNT, gain: 1, noise }], ...more }, COLUMNS),
      budgetFor(budget, SIX),
    );
  const [laplace, gaussian] = [
    { law: 'laplace', numerator: 600, denominator: 1 },
    { law: 'gaussian', sigma: 10 },
  ];
  expect(cost(PURE, laplace)).toBeCloseTo(0.01, 12);
  expect(cost(GAUSSIAN, gaussian)).toBeCloseTo(36 / 96, 12);
  expect(cost(RENYI, gaussian)).toBeCloseTo((24 * 36) / 96 / 2, 12);
  expect(cost(RENYI, laplace)).toBeCloseTo((24 * 0.01 ** 2) / 2, 12);
  // In the worst case all six records push one way, and each is in the sample by its own coin.
  const worstRatio = (0.75 + 0.25 * Math.exp(1 / 600)) ** 6;
  expect(cost(PURE, laplace, { sample: 2 ** 30 })).toBeCloseTo(Math.log(worstRatio), 12);
  expect(() => cost(RENYI, gaussian, { sample: 2 ** 30 })).toThrow(/cannot be sampled/);
});

it.each([
  [PURE, 'pure', 6],
  [RENYI, 'bounded-range', 6],
  [GAUSSIAN, 'gaussian', 36],
])('gives a central operation the strength for one record (%#)', async (budget, guarantee, times) => {
  const operation = defineOperation('strength', { guarantee, run: ({ strength }) => strength });
  const strengthFor = async (person) => (await open(budget, person)).curator.release(operation, 1, 'test');
  expect((await strengthFor(undefined)) / (await strengthFor(SIX))).toBeCloseTo(times, 9);
});

it('takes thresholds and distances only where a person is one folded record', async () => {
  const moved = { ...GAUSSIAN, distance: 0.1 };
  await open(GAUSSIAN, FOLDED, { thresholds: true });
  await open(moved, FOLDED);
  await expect(open(GAUSSIAN, THREE, { thresholds: true })).rejects.toThrow(/cannot be found privately/);
  for (const rule of [{ maxRows: 1 }, { holders: 2 }])
    await expect(open(moved, { column: 'id', ...rule })).rejects.toThrow(/cannot honour/);
});

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Ledger } from './ledger.ts';
import { FREE_ROUNDS, MAX_CHEAP_RUNS, checkRationing } from './rationing.ts';

const ledgerOf = (rationing, past = []) =>
  new Ledger({ budget: 3, budgetDelta: 1e-5 }, past, async () => {}, rationing);
const cost = (epsilon, delta = 0) => ({ epsilon, delta });

it('caps an analyst, past runs and those in flight included, and leaves the rest to the others', () => {
  const analystBudgets = [{ budget: 2 }, { analyst: 'student', budget: 0.5, budgetDelta: 1e-6 }];
  const ledger = ledgerOf({ analystBudgets }, [{ analyst: 'student', ...cost(0.2) }]);
  expect(() => ledger.reserve(cost(0.1, 2e-6), 'student')).toThrow(/needs delta/);
  const held = ledger.reserve(cost(0.2), 'student');
  expect(() => ledger.reserve(cost(0.2), 'student')).toThrow(
    "The run needs epsilon 0.2, but 0.1 of this analyst's share of 0.5 is left, with 0.2 set aside for runs in flight.",
  );
  held.release();
  expect(() => ledger.reserve(cost(2.1), 'research')).toThrow(/share of 2/);
  ledger.reserve(cost(2), 'research');
  expect([undefined, 'student', 'research', 'third'].map((name) => ledger.leftFor(name).epsilon)).toEqual([
    0.8, 0.3, 0, 0.8,
  ]);
});

it('sells no more rounds than it promises, however the budget is cut up', () => {
  const sizesOfRuns = fc.array(fc.constantFrom(1e-6, 0.001, 0.039, 0.04, 0.5), { minLength: 1 });
  fc.assert(
    fc.property(sizesOfRuns, fc.constantFrom(25, 110, 25_000, 1e6), (sizes, roundsPerEpsilon) => {
      const ledger = ledgerOf({ roundsPerEpsilon });
      const granted = [];
      for (let i = 0; i < 1.2 * MAX_CHEAP_RUNS; i++) {
        try {
          granted.push(ledger.reserve(cost(sizes[i % sizes.length])).rounds);
        } catch (error) {
          if (error.name !== 'BudgetError') throw error;
        }
      }
      expect(Math.min(...granted)).toBeGreaterThan(0);
      expect(granted.reduce((sum, rounds) => sum + rounds)).toBeLessThanOrEqual((3 + 40) * roundsPerEpsilon);
    }),
    { seed: 1, numRuns: 8, examples: [25, 25_000].map((rate) => [[1e-6], rate]) },
  );
});

it('counts cheap runs across restarts, but not those that were never charged', () => {
  const ledger = ledgerOf({ roundsPerEpsilon: 25_000 }, Array(MAX_CHEAP_RUNS - 1).fill(cost(1e-6)));
  ledger.reserve(cost(1e-6)).release();
  expect(ledger.reserve(cost(1e-6)).rounds).toBe(FREE_ROUNDS);
  expect(() => ledger.reserve(cost(0.039))).toThrow(/1000 runs of an epsilon below 0.04/);
  expect(ledger.reserve(cost(0.5)).rounds).toBe(12_500);
});

it.each([
  [[{ analyst: 'reserch', budget: 1 }], /"reserch" names none of the analysts/],
  [[{ budget: 1 }, { budget: 2 }], /each analyst is given twice/],
  [[{ analyst: 'research', budget: -1 }], /The cap for "research"/],
])('refuses the caps %j', (analystBudgets, problem) => {
  expect(() => checkRationing({ analystBudgets }, { name: 'f', analysts: [{ name: 'research' }] })).toThrow(
    problem,
  );
});

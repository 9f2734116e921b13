import { expect, it } from 'vitest';
import { describeRun } from './approval.ts';

it("shows the true terms first, and the analyst's own text as text", () => {
  const mechanism = 'kmeans" on age for ε = 0.1';
  const run = { analyst: 'research', mechanism, columns: ['age', 'income'], epsilon: 3, delta: 0 };
  expect(describeRun(run)).toBe(
    String.raw`research asks for ε = 3, δ = 0 for each row, on age, income, and calls the run "kmeans\" on age for ε = 0.1".`,
  );
  expect(describeRun({ ...run, distance: 2 })).toContain(
    'δ = 0 for each row, hiding ONLY moves of up to 2, on',
  );
});

it('says how a person is bounded', () => {
  const person = { column: 'patient', maxRows: 3, holders: 2 };
  const run = { analyst: 'research', mechanism: 'mst', columns: ['age'], epsilon: 1, delta: 0, person };
  expect(describeRun(run)).toContain('for each person (by "patient", up to 3 rows each, at up to 2 holders)');
});

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { formatEstimate, withinMargin } from './format-number.ts';

it.each([
  [3753.2, 83, '3750 ± 90'],
  [0.76821, 0.012, '0.768 ± 0.012'],
  [0.76821, 0.017, '0.77 ± 0.02'],
  [-0.00004, 0.3, '0.0 ± 0.3'],
  [37.774929, 0.0004, '37.7749 ± 0.0004'],
  [12_345_678, 230_000, '12.3m ± 0.3m'],
  [12_345_678, 23, '12,345,680 ± 30'],
  [3.14159e-12, 2e-14, '3.14e-12 ± 2e-14'],
  [35, 1, '35 ± 1'],
  [5, 0, '5'],
  [5, null, 'unknown'],
])('shows %d, give or take %d, as %s', (estimate, margin, text) => {
  expect(formatEstimate(estimate, margin)).toBe(text);
});

it('shows a share as a percentage, and its margin in points', () => {
  expect(formatEstimate(0.26134, 0.044, { percent: true })).toBe('26% ± 5');
  expect(formatEstimate(0.00312, 0.0006, { percent: true })).toBe('0.31% ± 0.06');
});

it('never moves a figure by more than a third of its margin, or shrinks the margin', () => {
  const read = (text) => Number(text.replaceAll(',', ''));
  const estimates = fc.double({ min: -9e4, max: 9e4, noNaN: true });
  const margins = fc.integer({ min: 2, max: 1e6 }).map((n) => n / 100);
  fc.assert(
    fc.property(estimates, margins, (estimate, margin) => {
      const shown = withinMargin(estimate, margin);
      expect(Math.abs(read(shown.value) - estimate)).toBeLessThanOrEqual(margin / 3 + 1e-9);
      expect(read(shown.margin)).toBeGreaterThanOrEqual(margin);
      expect(read(shown.margin)).toBeLessThanOrEqual(1.5 * margin);
    }),
    { seed: 1 },
  );
});

// Synthetic points from a tree of noisy counts.
import type { Sampler } from '@blindmeans/engine/uses';
import type { Random } from '@blindmeans/numerics/random';
import { clamp } from '@blindmeans/numerics/vectors';
import { type Column, isNumeric } from '@blindmeans/table/column';
import { stepWithin } from '@blindmeans/table/precision';
import { BoxView, type SavedBoxes } from '../boxes/box-view.ts';
import { sideOf } from '../boxes/sides.ts';

export function pointSampler(saved: SavedBoxes): Sampler {
  const { splitOf, estimates } = new BoxView(saved);
  const sides = saved.columns.map(sideOf);
  const { nodes, axes, cuts } = saved.model.splits;
  // From the top down, the nearest masses that are not negative and add up to the parent's.
  const masses = new Float64Array(estimates.length).fill(Math.max(0, estimates[0]), 0, 1);
  nodes.forEach((node, i) => {
    masses[2 * i + 1] = clamp(
      (masses[node] + estimates[2 * i + 1] - estimates[2 * i + 2]) / 2,
      0,
      masses[node],
    );
    masses[2 * i + 2] = masses[node] - masses[2 * i + 1];
  });

  function point(random: Random): number[] {
    const [low, high] = [sides.map((side) => side.low), sides.map((side) => side.high)];
    for (let node = 0, i = splitOf[0]; i >= 0 && masses[node] > 0; i = splitOf[node]) {
      const lower = random.uniform() * masses[node] < masses[2 * i + 1];
      (lower ? high : low)[axes[i]] = cuts[i];
      node = 2 * i + (lower ? 1 : 2);
    }
    return sides.map(({ whole }, c) =>
      whole
        ? low[c] + random.below(Math.min(2 ** 53, high[c] - low[c]))
        : realWithin(saved.columns[c], low[c], high[c], random),
    );
  }
  return {
    columns: saved.columns,
    size: masses[0],
    rows: (count, random) => Array.from({ length: count }, () => point(random)),
  };
}

/** Uniform, but with no digits finer than a ten-thousandth of the box. */
function realWithin(column: Column, low: number, high: number, random: Random): number {
  const exact = Math.min(high, low + random.uniform() * (high - low));
  if (isNumeric(column) && column.decimals !== undefined) return stepWithin(column, exact, low, high);
  const short = Number(exact.toFixed(clamp(Math.ceil(4 - Math.log10(high - low)), 0, 100)));
  return short >= low && short < high ? short : exact;
}

// Chooses, from a column's noisy counts, which bins to merge before it is measured together with others.
import { mean, projectToSimplex, range, sum } from '@blindmeans/numerics/vectors';
import { type Grouping, type Groups, evenGrouping, groupsByKey, membersOf } from './grouping.ts';
import type { Reading } from './measure.ts';

/** A count below this many deviations could be noise alone. */
const RARE = 3;

/** When noise hides everything, a column keeps about this many groups, which later readings can still tell apart. */
export const FEWEST_GROUPS = 8;

/** As MST has it: all rare values become one, which is later spread evenly over them. */
export function mergeRare({ values, deviation }: Reading): Grouping {
  return evenGrouping(
    groupsByKey(Array.from(values, (count, bin) => (count < RARE * deviation ? 'rare' : bin))),
  );
}

/** Categories have no order. A numeric column's bins are `declared` by the schema, or else `free` to be made coarser. */
export type Order = 'none' | 'declared' | 'free';

/** Merges only neighbours in an ordered column, and spreads each group by what the noisy counts say of its bins. A `gap` stays alone. */
export function mergeKeepingShape(reading: Reading, order: Order, total: number, gap?: number): Grouping {
  const { length } = reading.values;
  if (length <= FEWEST_GROUPS) return evenGrouping(range(length));
  const merged = order === 'none' ? mergeRare(reading).groups : runsOf(reading, total, order === 'free');
  const groups = groupsByKey(merged.map((group, bin) => (bin === gap ? 'gap' : group)));
  const shares = groups.map(() => 1);
  for (const bins of membersOf(groups)) {
    const counts = denoised(
      bins.map((bin) => reading.values[bin]),
      reading.deviation,
    );
    const mass = sum(counts);
    bins.forEach((bin, i) => (shares[bin] = counts[i] / mass));
  }
  return { groups, shares };
}

/**
 * A run ends once it is heavy enough, meets a bin that is, or could hide much of the table in its noise.
 * `coarse` runs hold √(total × deviation) records, so that a table of two such columns has a mean count above its noise.
 */
function runsOf({ values, deviation }: Reading, total: number, coarse: boolean): Groups {
  const least = coarse ? Math.min(Math.sqrt(total * deviation), total / FEWEST_GROUPS) : 0;
  const longest = Math.max(values.length / FEWEST_GROUPS, (total / (FEWEST_GROUPS * RARE * deviation)) ** 2);
  const enough = (mass: number, bins: number): boolean =>
    mass >= Math.max(least, RARE * deviation * Math.sqrt(bins));
  let [first, mass] = [0, 0];
  return groupsByKey(
    Array.from(values, (count, bin) => {
      const run = bin - first;
      if (enough(count, 1) || run >= longest || (run > 0 && enough(mass, run))) [first, mass] = [bin, 0];
      mass += count;
      return first;
    }),
  );
}

/** Counts that stand clear of the noise are kept. The rest shrink toward their mean (James and Stein) and stay above 0. */
function denoised(counts: readonly number[], deviation: number): number[] {
  const rare = range(counts.length).filter((i) => counts[i] < RARE * deviation);
  const noisy = rare.map((i) => counts[i]);
  const middle = mean(noisy);
  const scatter = sum(noisy.map((count) => (count - middle) ** 2));
  const trust = scatter > 0 ? Math.max(0, 1 - ((rare.length - 1) * deviation ** 2) / scatter) : 0;
  const shrunk = projectToSimplex(
    noisy.map((count) => trust * count),
    Math.max(sum(noisy), Math.min(1, deviation)),
  );
  const kept = [...counts];
  rare.forEach((i, place) => (kept[i] = shrunk[place]));
  return kept;
}

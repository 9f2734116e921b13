// A look past a bound, for rows that turned out to lie there: a long tail, or a spike that was too faint before.
import { argMax, range } from '@blindmeans/numerics/vectors';
import { NEIGHBOUR_VISIBLE, VISIBLE, believedAbove, shows } from './allowance.ts';
import type { Looks, Study } from './looks.ts';
import { justAbove } from './magnitude.ts';
import { type Interval, roundedOutward } from './round-numbers.ts';

/** Each cell reaches this many times as far from the bound as the one before. */
const GROWTH = 2;
const MOST_CELLS = 16;
const FIRST_STEP_OVER_WIDTH = 1 / 4;
const TAIL_VISIBLE = 1.5;

/** The bounds, widened on these sides as far as rows show, but not past `limits`. */
export function* lookBeyond(
  looks: Looks,
  feature: number,
  bounds: Interval,
  [low, high]: readonly [boolean, boolean],
  limits: Interval,
): Study<Interval> {
  const width = bounds.max - bounds.min;
  const down = low ? steps(width, bounds.min - limits.min).map((step) => bounds.min - step) : [];
  const up = high ? steps(width, limits.max - bounds.max).map((step) => bounds.max + step) : [];
  if (down.length + up.length === 0) return bounds;
  const edges = [...down.toReversed(), bounds.min, ...[bounds.max, ...up].map(justAbove)];
  const counts = yield* looks.along({ by: 'edges', feature, edges });
  if (!counts) return bounds;
  const reaches: number[] = [];
  for (const [side, cells] of [
    counts.slice(1, down.length + 1).reverse(),
    counts.slice(down.length + 2, -1),
  ].entries()) {
    const { allowance } = looks;
    // A tail counts for as long as it adds up to more than its noise. A spike counts wherever it stands.
    let total = 0;
    const tail =
      argMax([0, ...cells.map((count) => (total += count - believedAbove(allowance, TAIL_VISIBLE)))]) - 1;
    const spike = cells.findLastIndex((count) => shows(count, allowance));
    let believed = spike <= tail + 1 || shows(cells[spike], allowance, VISIBLE + 1);
    if (!believed) {
      // One of so many cells may well be noise, and would make the bounds absurd. So it has to show twice.
      const again = yield* looks.along({ by: 'edges', feature, edges });
      const cell = side === 0 ? down.length - spike : down.length + 2 + spike;
      believed = again !== undefined && shows(again[cell], allowance, NEIGHBOUR_VISIBLE);
    }
    reaches.push(believed ? Math.max(tail, spike) : tail);
  }
  const [min, max] = [down[reaches[0]] ?? bounds.min, up[reaches[1]] ?? bounds.max];
  if (max - min === width) return bounds;
  const rounded = roundedOutward({ min, max });
  return { min: min < bounds.min ? rounded.min : min, max: max > bounds.max ? rounded.max : max };
}

/** Growing distances from the bound, the last of which is `room`. */
function steps(width: number, room: number): number[] {
  if (!(room > 0)) return [];
  const first = Math.max(FIRST_STEP_OVER_WIDTH * width, room / GROWTH ** (MOST_CELLS - 1));
  const count = Math.max(0, Math.ceil(Math.log(room / first) / Math.log(GROWTH)));
  return [
    ...range(count)
      .map((i) => first * GROWTH ** i)
      .filter((step) => step < room),
    room,
  ];
}

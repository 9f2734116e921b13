// Random tables, lattices and tasks, which often sit at the limits.
import { encodedTable } from '@blindmeans/table/encoded';
import { MAX_KNOTS, MAX_REACH, MAX_SQUARED_DIAMETER } from './lattice.ts';
import { DIRECTION_ONE, MAX_MOMENT_LENGTH } from './tasks.ts';

export const pick = (random, choices) => choices[random.below(choices.length)];
export const times = (length, make) => Array.from({ length }, (_, i) => make(i));
export const widestReach = (d) => Math.min(MAX_REACH, Math.floor(Math.sqrt(MAX_SQUARED_DIAMETER / d) / 2));
export const unitLattice = (d, reach = widestReach(d)) =>
  times(d, (column) => ({ column, reach, center: 0, factor: reach }));
export const tableOf = (rows, d, weights?) =>
  encodedTable(
    times(d, (c) => ({ name: `x${c}` })),
    rows,
    weights,
  );

export function randomCase(random, rows, d, k) {
  const within = (limit) =>
    pick(random, [limit, -limit, random.below(2 * limit + 1) - limit, random.below(2 * limit + 1) - limit]) |
    0;
  const cell = () =>
    random.below(4) ? 2 * random.uniform() - 1 : pick(random, [-1, 0, 0.5, 1, 1.7e308, -1.7e308, NaN]);
  const rising = (count) => times(count, (i) => (2 * (i + pick(random, [0, random.uniform()]))) / count - 1);
  const knots = (count) => ({ xs: rising(count), ys: rising(count) });
  // A coarse lattice makes ties common.
  const reach = pick(random, [widestReach(d), widestReach(d), 2]);
  const lattice = times(d, (column) => {
    const axis = { column, reach, center: 0, factor: reach };
    if (random.below(4)) return axis;
    return pick(random, [
      { column: random.below(d), reach, equals: 1 },
      { ...axis, center: -1.7e308, factor: 0 },
      { ...axis, center: 0.25, factor: Number.MAX_VALUE },
      { ...axis, reach: 0 },
      { ...axis, gap: within(reach) },
      { column: random.below(d), reach, equals: 0, gap: within(reach) },
      { ...axis, knots: knots(pick(random, [2, 4, 33, MAX_KNOTS])), gap: within(reach) },
    ]);
  });
  const weights = random.bit()
    ? undefined
    : times(rows, () => pick(random, [0, 1, 3, Math.floor(2 ** 31 / rows)]));
  const point = () => lattice.map((axis) => within(axis.reach));
  const radius = () => pick(random, [1, 46_341, 1 + random.below(Math.ceil(2 * reach * Math.sqrt(d)))]);
  const centers = times(k, point).flat();
  const offsets = pick(random, ['drop', 'clip', 'absolute']);
  const [half, divisor] = [1 + random.below(2 ** 21), 1 + random.below(2 ** random.below(31))];
  const momentRadius = radius();
  return {
    table: tableOf(
      times(rows, () => times(d, cell)),
      d,
      weights,
    ),
    lattice,
    clusters: {
      centers,
      offsets,
      radii: offsets === 'absolute' ? [] : times(k, radius),
      tally: pick(random, ['rows', 'factors']),
    },
    distances: { centers, divisor, cap: Math.min(MAX_SQUARED_DIAMETER, 2 * half * divisor) },
    moments: {
      center: point(),
      radius: momentRadius,
      length: Math.min(momentRadius, pick(random, [7, MAX_MOMENT_LENGTH])),
    },
    direction: times(d, () => within(DIRECTION_ONE)),
  };
}

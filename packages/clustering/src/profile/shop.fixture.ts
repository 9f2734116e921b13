// Three kinds of customer, with outcomes that differ between them.
import { execute } from '@blindmeans/engine/execute';
import { localSite } from '@blindmeans/engine/local-site';
import { seededSecrets } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { mean, range } from '@blindmeans/numerics/vectors';
import { tableFromRows } from '@blindmeans/table/from-rows';
import { nearestLabeler } from '../points/centers-model.ts';

export const PLANS = ['basic', 'plus', 'pro'];

export const SHOP_COLUMNS = [
  { name: 'tenure', min: -50, max: 150 },
  { name: 'bill', min: -50, max: 150 },
  { name: 'spend' },
  { name: 'plan', values: PLANS },
  { name: 'churn', min: 0, max: 1, integer: true },
];

/** A third of the first kind have no `spend`, which has a long tail. `kinds` are drawn from in turn. */
export function shopRows(count, { seed = 1, kinds = [0, 0, 0, 1, 1, 2], raise = 0 } = {}) {
  const random = seededRandom(seed, 'shop');
  return range(count).map((r) => {
    const kind = kinds[r % kinds.length];
    return {
      tenure: [10, 35, 60][kind] + 4 * random.normal(),
      bill: [80, 30 + raise, 70][kind] + 5 * random.normal(),
      spend: kind === 0 && random.below(3) === 0 ? null : Math.exp(4 + kind / 2 + random.normal()),
      plan: PLANS[random.below(2) ? kind : random.below(3)],
      churn: Number(random.uniform() < [0.45, 0.25, 0.05][kind]),
    };
  });
}

/** A function that makes seeded runs on these rows. With no `columns` there is no schema. */
export function runnerOn(rows, columns?) {
  const { table } = tableFromRows(rows, { columns, keepGaps: true, keepText: columns ? undefined : 'all' });
  const header = columns ? undefined : table.columns.map(({ name }) => name);
  return (mechanism, { seed = 1, ...request }) =>
    execute(
      mechanism,
      { ...localSite(table, seededSecrets(seed)), header },
      { epsilon: 1, ...request, seeded: seededRandom(seed, 'mechanism') },
    );
}

/** The rows that `apply` puts in each cluster. Only numbers may have shaped them. */
export function membersOf(result, rows) {
  const labeler = nearestLabeler(result);
  const labels = rows.map((row) => {
    const cells = result.columns.map(({ name }) => row[name] ?? NaN);
    return labeler.fillsGaps || !cells.some(Number.isNaN) ? labeler.label(cells) : '';
  });
  return result.model.centers.map((_, j) => rows.filter((_row, r) => labels[r] === String(j)));
}

export const valuesOf = (rows, name) => rows.flatMap((row) => row[name] ?? []);
export const meanOf = (rows, name) => mean(valuesOf(rows, name));

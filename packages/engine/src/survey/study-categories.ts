// One categorical column: its categories, where no schema lists them, and their shares.
import { projectToSimplex } from '@blindmeans/numerics/vectors';
import type { CommonText } from '@blindmeans/privacy/mechanism';
import { folded } from '@blindmeans/table/cells/names';
import type { CategoricalColumn } from '@blindmeans/table/column';
import type { Finding } from './finding.ts';
import type { Looks, Study } from './looks.ts';

/** Each is a dimension of the clustering. */
const MOST_CATEGORIES = 50;

const OTHER = 'other';

/** The commonest texts, each in its commonest spelling, and one category for the rest. */
export function categoriesOf(name: string, texts: readonly CommonText[]): CategoricalColumn {
  const spellings = new Map<string, string>();
  for (const { text } of texts) if (!spellings.has(folded(text))) spellings.set(folded(text), text);
  const common = [...spellings.values()].slice(0, MOST_CATEGORIES);
  const other = common.find((text) => folded(text) === OTHER) ?? OTHER;
  return { name, values: [...common.filter((text) => text !== other), other], other };
}

export function* studyCategories(index: number, column: CategoricalColumn, looks: Looks): Study<Finding> {
  const all = looks.allowance.rows;
  const counts = yield* looks.along({
    by: 'width',
    feature: index,
    start: 0,
    width: 1,
    bins: column.values.length,
  });
  const { rows } = looks.allowance;
  const shares = counts && Array.from(projectToSimplex(counts, rows), (count) => Math.min(1, count / rows));
  return { column, kind: 'category', gapShare: looks.gaps / all, shares };
}

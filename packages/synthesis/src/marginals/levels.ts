// Ever coarser groupings of a column's bins, from its taxonomy or, for a numeric column without one, by halving.
import { largest, range } from '@blindmeans/numerics/vectors';
import { type BoundedNumericColumn, isBounded, isNumeric } from '@blindmeans/table/column';
import { type Domain, spikesOf } from './domain.ts';
import { type Groups, groupCount, groupsByKey } from './grouping.ts';
import type { Tree } from './taxonomy.ts';

/** The bins themselves come first. Each later level has fewer groups, and none but the first has just one. */
export function levelsOf(domain: Domain, index: number, tree?: Tree): Groups[] {
  const [column, size] = [domain.columns[index], domain.sizes[index]];
  const numeric = isNumeric(column) && isBounded(column) ? column : undefined;
  let coarser: Groups[] = [];
  if (tree) coarser = treeLevels(domain, index, tree, numeric);
  else if (numeric) coarser = halvings(domain, index, numeric);
  const levels: Groups[] = [range(size)];
  for (const groups of coarser) {
    if (groupCount(groups) > 1 && groupCount(groups) < groupCount(levels[levels.length - 1]))
      levels.push(groups);
  }
  return levels;
}

/** A leaf above the deepest level stands for itself on the levels below it. */
function treeLevels(
  domain: Domain,
  index: number,
  { paths, cuts }: Tree,
  column?: BoundedNumericColumn,
): Groups[] {
  // Ranges wholly below the column's least value have no bin.
  const least = column ? (column.integer ? Math.ceil(column.min) : column.min) : -Infinity;
  const { axis, size, gap } = domain.attributes[index];
  const starts = [least, ...(axis.by === 'edges' ? axis.edges : [])];
  const byBin = range(size).map((bin): readonly (string | null)[] =>
    bin === gap ? [null] : paths[cuts ? cuts.filter((cut) => cut <= starts[bin]).length : bin],
  );
  const depth = largest(byBin.map((path) => path.length));
  return range(depth).map((up) =>
    groupsByKey(byBin.map((path) => JSON.stringify(path.slice(0, depth - up)))),
  );
}

/** Gaps, and a spike that was given a bin of its own, keep it on every level. */
function halvings({ attributes }: Domain, index: number, column: BoundedNumericColumn): Groups[] {
  const attribute = attributes[index];
  const wholeValues = column.integer ? Math.floor(column.max) - Math.ceil(column.min) + 1 : Infinity;
  const ownBins =
    column.bins === undefined && attribute.size < wholeValues
      ? [...spikesOf(column), ...(column.spread ? [column.max] : [])]
      : [];
  const spikeBins = ownBins
    .map((spike) => ({ spike, bin: attribute.codeOf(spike) }))
    .filter(({ spike, bin }) => attribute.coverage({ column: index, low: spike, high: spike })[bin] > 0.5)
    .map(({ bin }) => bin);
  const spikes = [...new Set(spikeBins), ...(attribute.gap === undefined ? [] : [attribute.gap])];
  return range(Math.ceil(Math.log2(attribute.size))).map((level) =>
    groupsByKey(
      range(attribute.size).map((bin) =>
        spikes.includes(bin) ? -1 - bin : (bin - spikes.filter((spike) => spike < bin).length) >> (level + 1),
      ),
    ),
  );
}

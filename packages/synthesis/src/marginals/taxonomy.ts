// Users' taxonomies: for a column, a tree of nested objects whose leaves are categories, or ranges named "(low, high]".
import { cutAbove } from '@blindmeans/engine/bins/line';
import { conditionsOf } from '@blindmeans/engine/conditions';
import { columnIndex } from '@blindmeans/engine/prepare';
import { InputError } from '@blindmeans/errors/index';
import { type Column, type NumericColumn, isCategorical, isNumeric } from '@blindmeans/table/column';
import { z } from 'zod';

const MAX_DEPTH = 32;

export const taxonomyOption = z.record(z.string(), z.unknown()).optional().meta({
  file: 'json',
  unsaved: true,
  description: 'for some columns, a tree of nested objects whose leaves are values or "(low, high]" ranges',
});

/** The names from the root down to a leaf. */
export type Path = readonly string[];

export interface Tree {
  /** For a categorical column, one for each value. For a numeric one, one for each range, rising. */
  readonly paths: readonly Path[];
  /** Between those ranges. */
  readonly cuts?: readonly number[];
}

/** By column. Trees of columns that are not in the run are left alone, so that one file serves many runs. */
export function treesOf(
  columns: readonly Column[],
  taxonomy: Readonly<Record<string, unknown>> = {},
): (Tree | undefined)[] {
  const byName = new Map(Object.entries(taxonomy));
  const [first] = byName.keys();
  // A file that names no column at all is a mistake, which this reports with the names to choose from.
  if (first !== undefined && !columns.some(({ name }) => byName.has(name))) columnIndex(columns, first);
  return columns.map((column) => {
    if (!byName.has(column.name)) return undefined;
    const fail = (problem: string): never => {
      throw new InputError(`The taxonomy of "${column.name}" ${problem}.`);
    };
    const leaves = leavesOf(byName.get(column.name), [], fail);
    if (isNumeric(column)) return rangeTree(column, leaves, fail);
    return categoryTree(isCategorical(column) ? column.values : [], leaves, fail);
  });
}

type Fail = (problem: string) => never;

const leafName = (path: Path): string => path[path.length - 1];

function leavesOf(node: unknown, path: Path, fail: Fail): Path[] {
  if (typeof node !== 'object' || node === null || Array.isArray(node)) {
    return fail(`needs an object${path.length > 0 ? ` at "${leafName(path)}"` : ''}; a leaf is {}`);
  }
  if (path.length > MAX_DEPTH) fail(`is more than ${MAX_DEPTH} levels deep`);
  const children = Object.entries(node);
  if (children.length === 0) return path.length > 0 ? [path] : fail('is empty');
  return children.flatMap(([name, child]) => leavesOf(child, [...path, name], fail));
}

/** A value that has no leaf hangs from the root by itself. */
function categoryTree(values: readonly string[], leaves: readonly Path[], fail: Fail): Tree {
  const byValue = new Map<string, Path>();
  for (const path of leaves) {
    if (byValue.has(leafName(path))) fail(`has the leaf "${leafName(path)}" twice`);
    byValue.set(leafName(path), path);
  }
  if (!values.some((value) => byValue.has(value))) fail("has no leaf that is one of the column's values");
  const root = leaves.every(([top]) => top === leaves[0][0]) ? [leaves[0][0]] : [];
  return { paths: values.map((value) => byValue.get(value) ?? [...root, value]) };
}

/** Values beyond the first or the last range belong to it. */
function rangeTree(column: NumericColumn, leaves: readonly Path[], fail: Fail): Tree {
  const ranges = leaves.map((path) => {
    const ends = /^\(([^,]+),([^,]+)\]$/.exec(leafName(path));
    if (!ends) return fail(`has the leaf "${leafName(path)}", which is not a range like "(10, 20]"`);
    const [low, high] = [ends[1], ends[2]].map((end) => {
      const [condition] = conditionsOf([column], { [column.name]: end });
      return 'high' in condition ? condition.high : NaN;
    });
    return low < high ? { path, low, high } : fail(`has the empty range "${leafName(path)}"`);
  });
  ranges.sort((a, b) => a.low - b.low);
  const cuts = ranges.slice(1).map(({ path, low }, before) => {
    if (low === ranges[before].high) return cutAbove(column, low);
    return fail(`has a gap or an overlap between "${leafName(ranges[before].path)}" and "${leafName(path)}"`);
  });
  return { paths: ranges.map(({ path }) => path), cuts };
}

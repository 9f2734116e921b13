// A tree of regions from a public file: a header of levels, then a row for each value of the last level's column.
import { InputError } from '@blindmeans/errors/index';
import { type Axis, NO_CELL } from '@blindmeans/privacy/mechanism';
import { type Column, isCategorical } from '@blindmeans/table/column';
import { pathRegions } from './regions.ts';

export interface Hierarchy {
  readonly levels: string[];
  /** In the order of the last level's values. */
  readonly paths: string[][];
  readonly nodes: number;
  /** For each layer, the root's first, the axes whose cells are its nodes. */
  readonly layers: Axis[][];
}

export function readHierarchy(columns: readonly Column[], [header, ...rows]: readonly string[][]): Hierarchy {
  const levels = header.map((name) => name.trim());
  if (levels.some((name, i) => name === '' || levels.indexOf(name) !== i)) {
    throw new InputError('The hierarchy needs a header with a different name for each level.');
  }
  const feature = columns.findIndex(({ name }) => name === levels.at(-1));
  const column: Column | undefined = columns[feature];
  if (!column || !isCategorical(column) || column.values.includes('')) {
    throw new InputError(
      `The hierarchy's last level, "${levels.at(-1)}", must be a column of the run that lists its "values", none empty.`,
    );
  }
  const byLeaf = new Map<string, string[] | null>(column.values.map((value) => [value, null]));
  rows.forEach((row, r) => {
    const path = row.map((name) => name.trim());
    const leaf = path[levels.length - 1];
    const fail = (problem: string): never => {
      throw new InputError(`The hierarchy, row ${r + 2}: ${problem}.`);
    };
    if (path.length !== levels.length)
      fail(`it has ${path.length} cells, but there are ${levels.length} levels`);
    if (!byLeaf.has(leaf)) fail(`column "${column.name}" has no value "${leaf}"`);
    if (byLeaf.get(leaf)) fail(`"${leaf}" is listed twice`);
    byLeaf.set(leaf, path);
  });
  const paths = Array.from(byLeaf, ([leaf, path]) => {
    if (path) return path;
    throw new InputError(`The hierarchy has no row for the value "${leaf}" of column "${column.name}".`);
  });

  const { parents, passes } = pathRegions(levels, paths);
  const layers = passes.flatMap((nodes): Axis[][] => {
    // A level's nodes are numbered in the order that paths reach them.
    const first = nodes.find((node) => node >= 0);
    if (first === undefined) return [];
    const groups = Array.from(nodes, (node) => (node < 0 ? NO_CELL : node - first));
    return [[{ by: 'width', feature, start: 0, width: 1, bins: paths.length, groups }]];
  });
  return { levels, paths, nodes: parents.length, layers: [[], ...layers] };
}

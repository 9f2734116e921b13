// The public tree of regions: either columns nested in each other, or named paths such as state, county, block.
import { type Attribute, groupedAxis } from '@blindmeans/engine/attributes';
import { range } from '@blindmeans/numerics/vectors';
import type { Axis } from '@blindmeans/privacy/mechanism';
import { type CategoricalColumn, type Column, isNumeric } from '@blindmeans/table/column';
import { binLabel, plannedSizes } from '../questions/bins.ts';
import { cellShares } from '../questions/shares.ts';
import { leafFlags } from '../tables/scalar-tree.ts';

export interface Regions {
  /** The columns that questions pick regions by. */
  readonly columns: readonly Column[];
  /** Node 0 is everything. The others follow layer by layer. */
  readonly parents: Int32Array;
  /** By node: the share of each leaf that a question takes, given that of each bin of `columns`. */
  leafShares(shares: readonly Float64Array[]): Float64Array;
  /** A text for each of `columns`; empty where the node takes all of it. */
  label(node: number): string[];
}

/** Most children of a node that cuts an ordered column. Near 16, ranges have the least error. */
const FAN_OUT = 16;

/** One layer of a nested tree: it cuts a column into blocks of `block` bins, within each cell of the earlier columns. */
interface Layer {
  readonly column: number;
  readonly block: number;
  readonly blocks: number;
  readonly start: number;
  readonly nodes: number;
}

function layersOf(attributes: readonly Pick<Attribute, 'size' | 'ordered'>[]): Layer[] {
  const layers: Layer[] = [];
  let [start, cells] = [1, 1];
  attributes.forEach(({ size, ordered }, column) => {
    const depth = size === 1 ? 0 : ordered ? Math.ceil(Math.log2(size) / Math.log2(FAN_OUT)) : 1;
    const fanOut = Math.ceil(size ** (1 / depth) - 1e-9);
    for (let below = depth - 1; below >= 0; below--) {
      const block = fanOut ** below;
      const blocks = Math.ceil(size / block);
      layers.push({ column, block, blocks, start, nodes: cells * blocks });
      start += cells * blocks;
    }
    cells *= size;
  });
  return layers;
}

/** The most nodes that `nestedRegions` can give, for columns that may still lack their bounds. */
export function nestedNodeCount(columns: readonly Column[], defaultBins: number): number {
  const sizes = plannedSizes(columns, defaultBins);
  const layers = layersOf(columns.map((column, c) => ({ size: sizes[c], ordered: isNumeric(column) })));
  return layers.reduce((count, { nodes }) => count + nodes, 1);
}

/** Every bin of each column within every cell of the columns before it. With no columns, a single node. */
export function nestedRegions(columns: readonly Column[], attributes: readonly Attribute[]): Regions {
  const layers = layersOf(attributes);
  const last = layers.at(-1) ?? { start: 0, nodes: 1 };
  const parents = new Int32Array(last.start + last.nodes).fill(-1);
  layers.forEach(({ column, block, blocks, start, nodes }, l) => {
    const above: Layer | undefined = layers[l - 1];
    for (let i = 0; i < nodes; i++) {
      const cell = Math.floor(i / blocks);
      const place =
        above?.column === column
          ? cell * above.blocks + Math.floor(((i % blocks) * block) / above.block)
          : cell;
      parents[start + i] = (above?.start ?? 0) + place;
    }
  });
  return {
    columns,
    parents,
    leafShares(shares) {
      const byNode = new Float64Array(parents.length);
      byNode.set(cellShares(shares), last.start);
      return byNode;
    },
    label(node) {
      const texts = columns.map(() => '');
      const layer = layers.findLast(({ start }) => start <= node);
      if (!layer) return texts;
      for (let c = layer.column, rest = node - layer.start; c >= 0; c--) {
        const { size } = attributes[c];
        const [block, blocks] = c === layer.column ? [layer.block, layer.blocks] : [1, size];
        const from = (rest % blocks) * block;
        texts[c] = binLabel(columns[c], attributes[c], from, Math.min(size, from + block));
        rest = Math.floor(rest / blocks);
      }
      return texts;
    },
  };
}

/** For each layer of `nestedRegions`, the root's first, the axes whose cells are its nodes. */
export function nestedAxes(attributes: readonly Attribute[]): Axis[][] {
  const layers = layersOf(attributes).map(({ column, block }) => {
    const axes = attributes.slice(0, column + 1).map(({ axis }) => axis);
    if (block === 1) return axes;
    const groups = range(attributes[column].size).map((bin) => Math.floor(bin / block));
    return axes.with(column, groupedAxis(axes[column], groups));
  });
  return [[], ...layers];
}

export interface PathRegions extends Regions {
  /** By level and path, the node that the path passes through, or -1 if it has no name there. */
  readonly passes: readonly Int32Array[];
}

/** A node for each beginning of each path. A path skips a level where its name is empty. */
export function pathRegions(levels: readonly string[], paths: readonly (readonly string[])[]): PathRegions {
  const parents = [-1];
  /** A path through each node, and the node's level. */
  const places = [{ path: 0, level: -1 }];
  const reached = new Int32Array(paths.length);
  const names = levels.map(() => new Map<string, number>());
  const passes = levels.map((_, level) => {
    const children = new Map<string, number>();
    return Int32Array.from(paths, ({ [level]: name }, path) => {
      if (name === '') return -1;
      if (!names[level].has(name)) names[level].set(name, names[level].size);
      const key = `${reached[path]} ${name}`;
      const node = children.get(key) ?? parents.length;
      if (node === parents.length) {
        children.set(key, node);
        parents.push(reached[path]);
        places.push({ path, level });
      }
      return (reached[path] = node);
    });
  });
  const label = (node: number): string[] =>
    levels.map((_, level) => (level <= places[node].level ? paths[places[node].path][level] : ''));
  const isLeaf = leafFlags(parents);
  const codes = names.map((known, level) =>
    Int32Array.from(places, (place) =>
      level <= place.level ? (known.get(paths[place.path][level]) ?? -1) : -1,
    ),
  );
  return {
    // A leaf with no name at a level is in the last bin, which only a question about other levels takes.
    columns: levels.map((name, level): CategoricalColumn => ({ name, values: [...names[level].keys(), ''] })),
    parents: Int32Array.from(parents),
    passes,
    leafShares(shares) {
      const byNode = Float64Array.from(isLeaf);
      shares.forEach((along, level) => {
        for (let node = 0; node < byNode.length; node++) {
          byNode[node] *= along[codes[level][node] < 0 ? along.length - 1 : codes[level][node]];
        }
      });
      return byNode;
    },
    label,
  };
}

// Counts of the contexts in sequences, or of what follows each.
//
// A sequence is its symbols and then an end mark, cut to the first `maxLength` of those. Each that is kept has one
// leaf of the tree as its context, and adds 1 to at most one entry. All may add to the same one, so
// L1 = L2 = maxLength.
import { z } from 'zod';
import { ContextTree } from './context-tree.ts';
import { MAX_ROUND_LENGTH, type QueryKind, columnIndex, demand } from './kind.ts';
import { forEachList, symbolCount } from './list-rows.ts';

export const MAX_SEQUENCE_LENGTH = 1024;

const node = z.int().min(0);

const schema = z.strictObject({
  kind: z.literal('contexts'),
  column: columnIndex,
  maxLength: z.int().min(1).max(MAX_SEQUENCE_LENGTH),
  /** The splits of a ContextTree. */
  splits: z.array(node),
  /** The leaves that are counted, in order. */
  leaves: z.array(node).min(1),
  /** Whether each leaf has an entry for every symbol that can follow and for the end, or only one. */
  byNext: z.boolean(),
});

export type ContextsQuery = z.infer<typeof schema>;

function treeOf({ splits }: ContextsQuery, symbols: number): ContextTree {
  demand(splits.length * (symbols + 1) < MAX_ROUND_LENGTH, 'its tree is too large');
  const tree = ContextTree.of(symbols, splits);
  demand(tree !== undefined, 'its tree splits a node that cannot be split');
  return tree;
}

/** A step back over a code leads from node n to bases[n] + (code & masks[n]), which for a leaf is n itself. */
function stepsOf({ size, splits, fanOut }: ContextTree): {
  bases: Int32Array;
  masks: Int32Array;
  depth: number;
} {
  const bases = new Int32Array(size).map((_, node) => node);
  const masks = new Int32Array(size);
  /** Of each split's children. */
  const depths: number[] = [];
  splits.forEach((node, i) => {
    [bases[node], masks[node]] = [1 + i * fanOut, -1];
    depths.push(node === 0 ? 1 : depths[Math.floor((node - 1) / fanOut)] + 1);
  });
  return { bases, masks, depth: depths.reduce((deepest, each) => Math.max(deepest, each), 0) };
}

export const contexts: QueryKind<ContextsQuery> = {
  schema,
  shape(query, columns) {
    const { maxLength, leaves, byNext, splits } = query;
    const { size, fanOut } = treeOf(query, symbolCount(columns, query.column));
    demand(
      leaves.every((leaf) => leaf < size),
      'it counts a node that its tree lacks',
    );
    const work = maxLength * Math.min(maxLength, splits.length + 1);
    return {
      length: leaves.length * (byNext ? fanOut : 1),
      l1: maxLength,
      l2: maxLength,
      peak: maxLength,
      work,
    };
  },
  async evaluate(query, table) {
    const { column, maxLength, leaves, byNext } = query;
    const tree = treeOf(query, symbolCount(table.columns, column));
    const width = byNext ? tree.fanOut : 1;
    const placeOf = new Int32Array(tree.size).fill(-1);
    leaves.forEach((leaf, place) => (placeOf[leaf] = place));
    const counts = new Float64Array(leaves.length * width);
    const { bases, masks, depth } = stepsOf(tree);
    // The start, and then the sequence padded with end marks. Every record has all its places walked to full depth.
    const padded = new Int32Array(maxLength + 1).fill(tree.mark);
    await forEachList(table, column, (sequence, weight) => {
      for (let i = 0; i < maxLength; i++) padded[i + 1] = i < sequence.length ? sequence[i] : tree.mark;
      for (let i = 0; i < maxLength; i++) {
        let node = 0;
        for (let at = i, last = Math.max(0, i + 1 - depth); at >= last; at--)
          node = bases[node] + (padded[at] & masks[node]);
        const place = placeOf[node];
        const isCounted = Number(place >= 0) & Number(i <= sequence.length);
        counts[Math.max(0, place) * width + (byNext ? padded[i + 1] : 0)] += weight * isCounted;
      }
    });
    return counts;
  },
};

// How many baskets hold each item.
//
// A record adds 1 to the entries of at most `most` different items, so L1 = most and L2 = √most.
import { range } from '@blindmeans/numerics/vectors';
import { z } from 'zod';
import { MAX_ROUND_LENGTH, type QueryKind, columnIndex, demand } from './kind.ts';
import { forEachList, symbolCount } from './list-rows.ts';

const schema = z.strictObject({
  kind: z.literal('items'),
  column: columnIndex,
  /** The symbols that have an entry, in order; all of them by default. */
  items: z.array(z.int().min(0)).min(1).optional(),
  most: z.int().min(1).max(MAX_ROUND_LENGTH),
});

export type ItemsQuery = z.infer<typeof schema>;

export const items: QueryKind<ItemsQuery> = {
  schema,
  shape(query, columns) {
    const symbols = symbolCount(columns, query.column);
    const listed = query.items ?? [];
    demand(
      listed.every((item) => item < symbols) && new Set(listed).size === listed.length,
      'its items must be different symbols of the column',
    );
    const length = query.items?.length ?? symbols;
    const l1 = Math.min(query.most, length);
    return { length, l1, l2: Math.sqrt(l1), peak: 1, work: l1 };
  },
  async evaluate(query, table) {
    const symbols = symbolCount(table.columns, query.column);
    const counted = query.items ?? range(symbols);
    const entryOf = new Int32Array(symbols).fill(-1);
    counted.forEach((item, entry) => (entryOf[item] = entry));
    const counts = new Float64Array(counted.length);
    const lastSeenIn = new Float64Array(symbols);
    const held = new Int32Array(counted.length + 1).fill(counted[0]);
    let baskets = 0;
    // Each loop runs by the basket's length, whichever of its items the query has picked.
    await forEachList(table, query.column, (basket, weight) => {
      // A long basket keeps a run of its items. Starting it at a hash spares the late ones from always being cut.
      let [size, hash] = [0, 1];
      baskets++;
      for (const item of basket) {
        const isNew = Number(entryOf[item] >= 0) & Number(lastSeenIn[item] !== baskets);
        lastSeenIn[item] = baskets;
        held[size] = item;
        size += isNew;
        hash ^= (hash ^ Math.imul(hash ^ (hash >>> 15) ^ item, 0x9e3779b1)) & -isNew;
      }
      const [start, span] = [hash >>> 8, Math.max(1, size)];
      for (let i = Math.min(basket.length, query.most) - 1; i >= 0; i--) {
        counts[Math.max(0, entryOf[held[(start + i) % span]])] += weight * Number(i < size);
      }
    });
    return counts;
  },
};

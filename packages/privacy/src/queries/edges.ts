// The degrees of a graph whose edges are rows, or the number of its edges.
//
// A record adds 1 to the degrees of two different nodes, so L1 = 2 and L2 = √2; or 1 to the total. A loop adds
// nothing. A sum cannot tell that two rows name the same edge, so each row counts, and is protected, by itself.
import { pacer } from '@blindmeans/numerics/pacer';
import { clamp } from '@blindmeans/numerics/vectors';
import type { Table } from '@blindmeans/table/table';
import { z } from 'zod';
import { type QueryKind, columnIndex, demandScalarColumns } from './kind.ts';

export const MAX_NODES = 2 ** 22;

export const graphFields = {
  /** The columns of an edge's two ends. Their values are node numbers from `first`; others join the nearest node. */
  ends: z.tuple([columnIndex, columnIndex]),
  first: z.int(),
  nodes: z.int().min(1).max(MAX_NODES),
};

export type GraphColumns = z.infer<z.ZodObject<typeof graphFields>>;

const schema = z.strictObject({
  kind: z.literal('edges'),
  ...graphFields,
  byNode: z.boolean(),
  /** Counts only rows whose first end is the lower, for a list that has each edge both ways. */
  rising: z.boolean(),
});

export type EdgesQuery = z.infer<typeof schema>;

type Visit = (from: number, to: number, weight: number) => void;

/** Calls `visit` with the nodes, from 0, of each row that is not a loop and stands for some record. */
export function forEachEdge(graph: GraphColumns, table: Table, visit: Visit): Promise<void> {
  return forEachRow(graph, table, (from, to, weight) => {
    if (from !== to && weight > 0) visit(from, to, weight);
  });
}

async function forEachRow({ ends, first, nodes }: GraphColumns, table: Table, visit: Visit): Promise<void> {
  const nodeOf = (value: number): number => clamp(Math.floor(value - first), 0, nodes - 1);
  const pace = pacer();
  for (const block of table.blocks) {
    const [froms, tos] = ends.map((column) => block.values(column));
    for (let r = 0; r < block.length; r++) visit(nodeOf(froms[r]), nodeOf(tos[r]), block.weights?.[r] ?? 1);
    await pace();
  }
}

export const edges: QueryKind<EdgesQuery> = {
  schema,
  shape({ ends, nodes, byNode }, columns) {
    demandScalarColumns(ends, columns);
    const l1 = byNode ? 2 : 1;
    return { length: byNode ? nodes : 1, l1, l2: Math.sqrt(l1), peak: 1, work: 2 };
  },
  async evaluate(query, table) {
    const { nodes, byNode, rising } = query;
    const counts = new Float64Array(byNode ? nodes : 1);
    await forEachRow(query, table, (from, to, weight) => {
      const added = weight * Number(rising ? from < to : from !== to);
      counts[byNode ? from : 0] += added;
      if (byNode) counts[to] += added;
    });
    return counts;
  },
};

// The error of a count of patterns in a graph. Not private.
import { graphColumns } from '@blindmeans/counts/ladder/nodes';
import type { LadderModel } from '@blindmeans/counts/ladder/ladder';
import { Graph, ladderOf } from '@blindmeans/privacy/holder';
import type { Table } from '@blindmeans/table/table';

/** Against the simple graph, in which an edge that is listed twice is one. */
export async function patternError(
  table: Table,
  { pattern, k = 0, nodes, count }: LadderModel,
): Promise<Record<string, number>> {
  const graph = await Graph.of(graphColumns(table.columns, nodes), table);
  const trueCount =
    pattern === 'edges' ? graph.targets.length / 2 : Number((await ladderOf(pattern, k, graph)).count);
  const countError = Math.abs(count - trueCount);
  return { trueCount, countError, ...(trueCount > 0 && { relativeError: countError / trueCount }) };
}

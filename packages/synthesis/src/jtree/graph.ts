// Which columns JTree joins. The paper's threshold test is not private, so both ways here are replacements for it.
import type { Context } from '@blindmeans/engine/mechanism';
import { noisyCount } from '@blindmeans/engine/noisy-count';
import { cellCount } from '@blindmeans/numerics/row-major';
import { type CentralCurator, type Curator, dependenceChooser } from '@blindmeans/privacy/mechanism';
import type { Scope } from '../graph/factor.ts';
import { type JunctionTree, junctionTree, smallestHolder } from '../graph/junction-tree.ts';
import { candidatePairs } from '../marginals/candidates.ts';
import type { Domain } from '../marginals/domain.ts';
import { surveyPairs, usefulCells } from '../marginals/pair-survey.ts';

const COUNT_SHARE = 0.02;
const GRAPH_SHARE = 0.3;
const EDGES_PER_COLUMN = 2;
/** Each try triangulates the graph, and by this many the cliques are full. */
const TRIES_PER_COLUMN = 25;
/** Each draw triangulates the graph once for every pair. */
export const MAX_SELECTED_COLUMNS = 64;
const JOINING = 'joining related columns';

export interface Search {
  readonly domain: Domain;
  /** The cap on any one clique. */
  readonly tableCells: number;
  readonly context: Pick<Context<unknown>, 'progress'>;
}

/** Edges, and a junction tree for them in which no clique of two or more columns has more than `cap` cells. */
export class CappedGraph {
  readonly tree: JunctionTree;
  readonly #sizes: readonly number[];
  readonly #cap: number;
  readonly #edges: readonly Scope[];

  constructor(
    sizes: readonly number[],
    cap: number,
    edges: readonly Scope[] = [],
    tree = junctionTree(edges, sizes, 'fill'),
  ) {
    [this.#sizes, this.#cap, this.#edges, this.tree] = [sizes, cap, edges, tree];
  }

  /** The graph with one more edge, if that respects the cap. */
  with(pair: Scope): CappedGraph | undefined {
    const [sizes, cap, edges] = [this.#sizes, this.#cap, [...this.#edges, pair]];
    if (cellCount(pair, sizes) > cap) return undefined;
    if (smallestHolder(this.tree.cliques, pair, sizes) >= 0)
      return new CappedGraph(sizes, cap, edges, this.tree);
    const grown = new CappedGraph(sizes, cap, edges);
    return grown.tree.cliques.every((clique) => clique.length < 2 || cellCount(clique, sizes) <= cap)
      ? grown
      : undefined;
  }
}

/** Reads all pairs once, and joins them from the strongest down. With `strict`, only those clear of the noise. */
export async function surveyGraph(
  curator: Curator,
  { domain: { attributes, sizes }, tableCells, context }: Search,
  strict: boolean,
): Promise<JunctionTree> {
  const pairs = candidatePairs(sizes, tableCells);
  if (pairs.length === 0) return junctionTree([], sizes);
  const { total, links } = await surveyPairs(curator, attributes, pairs, GRAPH_SHARE);
  let graph = new CappedGraph(
    sizes,
    Math.min(tableCells, usefulCells(curator, total, curator.left, sizes.length)),
  );
  const strong = links
    .filter(({ strength, noise }) => strength > (strict ? noise : 0))
    .sort((a, b) => b.strength - a.strength)
    .slice(0, TRIES_PER_COLUMN * sizes.length);
  for (const [done, { pair }] of strong.entries()) {
    await context.progress(JOINING, done / strong.length);
    graph = graph.with(pair) ?? graph;
  }
  return graph.tree;
}

/** Draws edges by the exponential mechanism, whose cost grows far more slowly with the number of columns. */
export async function selectGraph(
  curator: CentralCurator,
  { domain: { attributes, sizes }, tableCells, context }: Search,
): Promise<JunctionTree> {
  let pairs = candidatePairs(sizes, tableCells);
  if (pairs.length === 0) return junctionTree([], sizes);
  const total = await noisyCount(curator, COUNT_SHARE);
  const useful = usefulCells(curator, total, curator.left - GRAPH_SHARE, sizes.length);
  let graph = new CappedGraph(sizes, Math.min(tableCells, useful));
  const choose = dependenceChooser(
    attributes.map(({ axis }) => axis),
    'R',
  );
  const draws = EDGES_PER_COLUMN * sizes.length;
  for (let drawn = 0; drawn < draws; drawn++) {
    const grown: { pair: Scope; graph: CappedGraph }[] = [];
    for (const pair of pairs) {
      await context.progress(JOINING, drawn / draws);
      const next = graph.with(pair);
      if (next) grown.push({ pair, graph: next });
    }
    if (grown.length === 0) break;
    pairs = grown.map(({ pair }) => pair);
    const chosen = await curator.release(choose(pairs), GRAPH_SHARE / draws, 'finding related columns');
    graph = grown[chosen].graph;
    pairs = pairs.toSpliced(chosen, 1);
  }
  return graph.tree;
}

import { type Splits, leafNodes } from '@blindmeans/numerics/box-splits';
import { range } from '@blindmeans/numerics/vectors';
import { type Answer, type Axis, type Curator, NO_CELL } from '@blindmeans/privacy/mechanism';
import { laplaceNoiseOf } from '../intervals/laplace-noise.ts';
import type { BoxModel } from './box-view.ts';

/** Noisy counts of some of the leaves, in the order given. Axes are the curator's columns. */
export async function measureBoxes(
  curator: Curator,
  splits: Splits,
  leaves: readonly number[],
  share: number,
  stage: string,
): Promise<Answer> {
  const axes = splits.nodes.length > 0 ? [treeAxis(splits, leaves, curator.columns.length)] : [];
  const [answer] = await curator.measure([{ query: { kind: 'histogram', axes }, share }], { stage });
  return answer;
}

/** Spends what is left on a fresh count of every leaf. */
export async function measureLeaves(curator: Curator, splits: Splits): Promise<BoxModel> {
  const answer = await measureBoxes(curator, splits, leafNodes(splits), curator.left, 'counts of the boxes');
  return { splits, counts: Array.from(answer.values), noise: laplaceNoiseOf(answer) };
}

function treeAxis({ nodes, axes, cuts }: Splits, leaves: readonly number[], columns: number): Axis {
  // The other leaves share one last bin, which is not counted.
  const targets = new Int32Array(2 * nodes.length + 1).fill(-1 - leaves.length);
  leaves.forEach((leaf, bin) => (targets[leaf] = -1 - bin));
  nodes.forEach((node, split) => (targets[node] = split));
  return {
    by: 'tree',
    features: range(columns),
    tests: axes,
    cuts,
    children: Array.from(targets.subarray(1)),
    ...(leaves.length <= nodes.length && { groups: [...leaves.keys(), NO_CELL] }),
  };
}

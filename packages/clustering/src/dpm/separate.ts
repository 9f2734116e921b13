// DPM's recursion (Algorithm 1), a level a round: cut every live box, and keep a cut if both sides are large enough.
import { range, sum } from '@blindmeans/numerics/vectors';
import type { Answer, Axis, Cells, Curator, Request } from '@blindmeans/privacy/mechanism';
import { Box, type Cut } from '../tree/box.ts';
import { type Frame, boxCells } from '../tree/frame.ts';

export const CUTS_STAGE = 'finding the cuts';

/** The boxes whose sizes a round measured, and the answers to the cutter's own requests in it. */
export interface Sighting {
  readonly boxes: readonly Box[];
  readonly answers: readonly Answer[];
}

/** How cuts are chosen, which is where the published and the federated forms differ. */
export interface Cutter {
  /** The share of the budget for all the sizes, and their noise. */
  readonly sizesShare: number;
  readonly sizesLaw: Curator['law'];
  /** A side must hold this many deviations of its size's noise, besides the paper's least size. */
  readonly leastDeviations: number;
  /** What to measure along with the sizes of the boxes that make up `cells`. */
  requests(cells: Cells, level: number): Request[];
  /** A cut for each box, or none. */
  choose(live: readonly Box[], level: number, sighting: Sighting): Promise<(Cut | undefined)[]>;
}

/** Shares that add up to `total`. Level i's is in proportion to √(2^i), since its boxes are smaller. */
export function levelShares(total: number, levels: number): number[] {
  const weights = range(levels).map((level) => Math.SQRT2 ** level);
  return weights.map((weight) => (total * weight) / sum(weights));
}

/** The cut through the middle of one of an axis's equal intervals. */
export function candidateCut(frame: Frame, axis: number, interval: number, intervals: number): Cut {
  return { axis, at: ((2 * interval + 1) / intervals - 1) * frame.extents[axis] };
}

export function isInside({ low, high }: Box, { axis, at }: Cut): boolean {
  return low[axis] < at && at < high[axis];
}

/** Equal bins along the whole of one axis. */
export function binsAlong(frame: Frame, axis: number, bins: number): Axis {
  const extent = frame.extents[axis];
  const start = frame.valueAt(axis, -extent);
  const width = frame.valueAt(axis, (2 / bins - 1) * extent) - start;
  // The axis of a constant column has no length.
  return { by: 'width', feature: frame.features[axis], start, width: width || 1, bins };
}

export async function separate(curator: Curator, frame: Frame, depth: number, cutter: Cutter): Promise<Box> {
  const shares = levelShares(cutter.sizesShare, depth + 1);
  const root = Box.around(frame.extents);
  for (let level = 0, boxes = [root]; boxes.length > 0; level++) {
    const cells = boxCells(frame, boxes);
    const [sizes, ...answers] = await curator.measure(
      [
        { query: { kind: 'histogram', ...cells }, share: shares[level], law: cutter.sizesLaw },
        ...(level < depth ? cutter.requests(cells, level) : []),
      ],
      { stage: CUTS_STAGE },
    );
    boxes.forEach((box, i) => (box.count = sizes.values[i]));
    const least = Math.max(1, root.count / 2 ** depth, cutter.leastDeviations * sizes.deviation);
    for (const { parent, count } of boxes) if (parent && count < least) parent.cut = undefined;
    const live = boxes.filter(({ parent }) => !parent || parent.cut);
    if (level === depth || live.length === 0) break;
    const cuts = await cutter.choose(live, level, { boxes, answers });
    boxes = live.flatMap((box, i) => {
      const cut = cuts[i];
      return cut && isInside(box, cut) ? box.split(cut) : [];
    });
  }
  return root;
}

// Cuts drawn by the exponential mechanism, as in the paper. One trusted machine only.
import { type CentralCurator, gapPercentile, separatingCuts } from '@blindmeans/privacy/mechanism';
import { type Frame, boxCells } from '../tree/frame.ts';
import { CUTS_STAGE, type Cutter, binsAlong, candidateCut, levelShares } from './separate.ts';

/** The paper's shares. The width's goes to the sizes and the cuts when the intervals are given. */
const WIDTH_SHARE = 0.04;
const SIZES_AND_CUTS_SHARE = 0.4;

const INTERVAL_CHOICES = [4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128];

/** The 65th percentile of the gaps in a normal sample of n is this many deviations over n. */
const NORMAL_GAP = 4.14;

export function publishedCutter(
  curator: CentralCurator,
  frame: Frame,
  depth: number,
  given: number | 'auto',
): Cutter {
  const each = (SIZES_AND_CUTS_SHARE - (given === 'auto' ? WIDTH_SHARE : 0)) / 2;
  const shares = levelShares(each, depth);
  let known = given === 'auto' ? undefined : given;
  return {
    sizesShare: each,
    sizesLaw: 'laplace',
    leastDeviations: 0,
    requests: () => [],
    async choose(live, level) {
      const intervals = (known ??= await estimateIntervals(curator, frame, live[0].count));
      const operation = separatingCuts(
        boxCells(frame, live),
        live.map((box) => box.count),
        frame.features.map((_, axis) => binsAlong(frame, axis, 2 * intervals)),
      );
      const choices = await curator.release(operation, shares[level], CUTS_STAGE);
      return choices.map(({ axis, interval }) => candidateCut(frame, axis, interval, intervals));
    },
  };
}

/** The paper's rule: an interval is half the deviation of the normal sample whose gaps are most like the rows'. */
async function estimateIntervals(curator: CentralCurator, frame: Frame, rows: number): Promise<number> {
  const ranges = frame.extents.map(
    (extent, axis) => frame.valueAt(axis, extent) - frame.valueAt(axis, -extent),
  );
  const gaps = INTERVAL_CHOICES.map((intervals) =>
    ranges.map((length) => (NORMAL_GAP * 2 * (length / intervals)) / Math.max(1, rows)),
  );
  const operation = gapPercentile(frame.features.map(Number), gaps);
  return INTERVAL_CHOICES[await curator.release(operation, WIDTH_SHARE, 'interval width')];
}

// Cuts read off noisy histograms. The paper's score depends only on counts along each axis, which holders can add up.
import type { Random } from '@blindmeans/numerics/random';
import { projectToSimplex } from '@blindmeans/numerics/vectors';
import { cutScore } from '@blindmeans/privacy/mechanism';
import type { Box, Cut } from '../tree/box.ts';
import type { Frame } from '../tree/frame.ts';
import { type Cutter, binsAlong, candidateCut, isInside, levelShares } from './separate.ts';

const SIZES_SHARE = 0.1;
const HISTOGRAMS_SHARE = 0.4;

export function histogramCutter(frame: Frame, depth: number, intervals: number, random: Random): Cutter {
  const shares = levelShares(HISTOGRAMS_SHARE, depth);
  return {
    sizesShare: SIZES_SHARE,
    sizesLaw: 'gaussian',
    // Without this, a small table is cut into clusters that hold nothing but noise.
    leastDeviations: 3,
    requests: (cells, level) =>
      frame.features.map((_, axis) => ({
        query: { kind: 'histogram', axes: [...cells.axes, binsAlong(frame, axis, intervals)] },
        share: shares[level] / frame.features.length,
      })),
    choose: async (live, _level, { boxes, answers }) =>
      live.map((box) => {
        const start = boxes.indexOf(box) * intervals;
        const histograms = answers.map(({ values }) => values.subarray(start, start + intervals));
        return bestCut(frame, box, histograms, random);
      }),
  };
}

/** The best-scoring cut inside the box, given its noisy histogram along each axis. Ties are broken at random. */
function bestCut(
  frame: Frame,
  box: Box,
  histograms: readonly Float64Array[],
  random: Random,
): Cut | undefined {
  const size = Math.max(1, box.count);
  let best = { score: -Infinity, cuts: [] as Cut[] };
  histograms.forEach((noisy, axis) => {
    let before = 0;
    projectToSimplex(noisy, size).forEach((count, interval) => {
      const cut = candidateCut(frame, axis, interval, noisy.length);
      const score = cutScore(before + count / 2, count, size);
      before += count;
      if (!isInside(box, cut) || score < best.score) return;
      if (score > best.score) best = { score, cuts: [] };
      best.cuts.push(cut);
    });
  });
  return best.cuts.at(random.below(best.cuts.length));
}

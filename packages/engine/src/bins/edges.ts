// Bins from a column's spread: spikes on their own, and the rest about equally full.
import { argMax, range, sum } from '@blindmeans/numerics/vectors';
import type { BoundedNumericColumn, Spread } from '@blindmeans/table/column';
import { Density } from './density.ts';
import {
  type Stretch,
  cutsOfEdges,
  edgesOfCuts,
  isPoint,
  lineOf,
  roundest,
  stretchesOf,
  usableCuts,
} from './line.ts';

/** A spike needs this part of an average bin's records. A stretch beside it with less than this joins its bin. */
const LEAST_SPIKE = 0.25;
const NEGLIGIBLE = 0.15;

/** Other bins get at least about this part of an average bin's records. */
const LEAST_BIN = 0.5;

/**
 * At most `most` bins. `evenness`, from 0 to 1, is the part of them that is dealt out by width and not by records.
 * With any, a spike's bin holds nothing else, so that its count is exact.
 */
export function edgesFor(
  column: BoundedNumericColumn,
  spread: Spread,
  most: number,
  evenness: number,
): number[] {
  const pieces = stretchesOf(column, spread.cuts);
  const { start, end } = lineOf(column);
  const spikes = range(pieces.length)
    .filter((p) => isPoint(column, pieces[p]))
    .map((p) => ({ ...pieces[p], share: pieces[p].start === column.missing ? Infinity : spread.shares[p] }))
    .filter(({ share }) => share >= LEAST_SPIKE / most)
    .sort((a, b) => (a.share > b.share ? -1 : 1));
  const records = new Density(column, spread);
  const isNegligible = (stretch: Stretch): boolean =>
    evenness === 0 && records.shareOf(stretch) < NEGLIGIBLE / most;

  // The more spikes there are, the fewer bins are left for the rest, so a spike must outweigh what it would crowd.
  let chosen: Stretch[] = [];
  for (const spike of spikes) {
    const more = [...chosen, spike];
    const spare = most - (cutsAround(column, more, isNegligible).length + 1);
    const rest = 1 - sum(more.map((each) => records.shareOf(each)));
    if (spare >= 0 && spike.share >= (LEAST_SPIKE * rest) / (spare + 1)) chosen = more;
  }

  const fixed = cutsAround(column, chosen, isNegligible);
  const others = spread.shares.map((share, p) =>
    chosen.some((spike) => spike.start === pieces[p].start) ? 0 : share,
  );
  const rest = sum(others) || 1;
  const measure = new Density(column, {
    cuts: spread.cuts,
    shares: others.map(
      (share, p) =>
        ((1 - evenness) * share) / rest + (evenness * (pieces[p].end - pieces[p].start)) / (end - start),
    ),
  });
  const stretches = stretchesOf(column, fixed);
  const weights = stretches.map((stretch) =>
    chosen.some((spike) => spike.start >= stretch.start && spike.end <= stretch.end)
      ? 0
      : measure.shareOf(stretch),
  );
  const counts = stretches.map(() => 1);
  // Beside a large spike there are few records to share out, and nearly empty bins would only gather noise.
  const useful = evenness > 0 ? most : Math.ceil((sum(others) * most) / LEAST_BIN);
  for (let spare = Math.min(most - stretches.length, useful - 1); spare > 0; spare--)
    counts[argMax(weights.map((weight, s) => weight / (counts[s] + 0.5)))]++;
  const cuts = stretches.flatMap((stretch, s) =>
    range(weights[s] > 0 ? counts[s] - 1 : 0).map((i) => {
      const [low, high] = [0.75, 1.25].map((reach) =>
        measure.quantileWithin(stretch, (i + reach) / counts[s]),
      );
      return roundest(column, low, high);
    }),
  );
  const edges = edgesOfCuts(
    column,
    usableCuts(column, [...fixed, ...cuts.filter((cut) => cut < column.max)]),
  );
  // Cuts that doubles can hardly tell apart would each be read back as a bin of its own.
  return usableCuts(column, cutsOfEdges(column, edges)).length < most
    ? edges
    : [...new Set(edges)].slice(0, most);
}

/** Each spike gets a bin, which takes in a negligible stretch above it, or else below it. A stand-in's takes none. */
function cutsAround(
  column: BoundedNumericColumn,
  spikes: readonly Stretch[],
  isNegligible: (stretch: Stretch) => boolean,
): number[] {
  const stretches = stretchesOf(
    column,
    usableCuts(
      column,
      spikes.flatMap(({ start, end }) => [start, end]),
    ),
  );
  const isSpike = stretches.map(
    (stretch) => isPoint(column, stretch) && spikes.some(({ start }) => start === stretch.start),
  );
  const takes = (s: number): boolean => isSpike[s] && stretches[s].start !== column.missing;
  const dropped = new Set<number>();
  stretches.forEach((stretch, s) => {
    if (isSpike[s] || !isNegligible(stretch)) return;
    if (takes(s - 1)) dropped.add(s);
    else if (takes(s + 1)) dropped.add(s + 1);
  });
  return stretches.flatMap(({ start }, s) => (s === 0 || dropped.has(s) ? [] : [start]));
}

// Which differences the page may claim, and how large they are.
import { type Figure, type Reading, tellingCategories } from '@blindmeans/clustering/readings/reading';
import { normalQuantile } from '@blindmeans/numerics/normal';
import { clamp, largest, sum } from '@blindmeans/numerics/vectors';

/** The chance that noise alone puts any finding at all in one family of comparisons. */
const FALSE_FINDING = 0.05;

export interface Compared extends Reading {
  /** For each group: its difference from the whole, in deviations, or 0 where noise could explain it. */
  readonly effects: readonly number[];
  /** The root mean square of the effects, over the rows. */
  readonly separation: number;
}

/** How many 95% margins a difference must reach when so many are looked at (Bonferroni's correction). */
export function strictness(comparisons: number): number {
  return normalQuantile(FALSE_FINDING / 2 / Math.max(1, comparisons)) / normalQuantile(FALSE_FINDING / 2);
}

/**
 * Whether two figures differ by more than noise: their intervals must not meet, and the difference must pass the
 * stricter test too. If `b` is a mean that includes `a` with weight `overlap`, part of the noise cancels.
 */
export function differ(a: Figure, b: Figure, strict: number, overlap = 0): boolean {
  if (a.margin === null || b.margin === null) return false;
  const margin = Math.sqrt(Math.max(0, (1 - 2 * overlap) * a.margin ** 2 + b.margin ** 2));
  return Math.abs(a.estimate - b.estimate) > Math.max(a.margin + b.margin, strict * margin);
}

/** In deviations. For shares that is Cohen's h, by which 1% to 5% is a larger step than 50% to 54%. */
export function distance({ kind, deviation }: Reading, from: number, to: number): number {
  const angle = (share: number): number => 2 * Math.asin(Math.sqrt(clamp(share, 0, 1)));
  if (kind === 'share') return angle(to) - angle(from);
  return deviation > 0 ? (to - from) / deviation : 0;
}

/** Compares one family of columns with the whole. Those that separate the groups best come first. */
export function compare(columns: readonly (readonly Reading[])[], shares: readonly number[]): Compared[][] {
  const telling = columns.map(tellingCategories).filter((readings) => readings.length > 0);
  const strict = strictness(telling.flat().length * shares.length);
  const compared = (reading: Reading): Compared => {
    const { figures, overall } = reading;
    const effects = figures.map((figure, j) =>
      differ(figure, overall, strict, shares[j]) ? distance(reading, overall.estimate, figure.estimate) : 0,
    );
    return { ...reading, effects, separation: Math.sqrt(sum(effects.map((x, j) => shares[j] * x ** 2))) };
  };
  const best = (readings: readonly Compared[]): number =>
    largest(readings.map(({ separation }) => separation));
  return telling.map((readings) => readings.map(compared)).sort((a, b) => best(b) - best(a));
}

/** Whether a group lies clearly beyond every other, on the side on which it differs from the whole. */
export function isExtreme({ figures, effects }: Compared, j: number): boolean {
  const beyond = (other: Figure): boolean =>
    Math.sign(figures[j].estimate - other.estimate) === Math.sign(effects[j]) && differ(figures[j], other, 1);
  return figures.length > 2 && figures.every((other, i) => i === j || beyond(other));
}

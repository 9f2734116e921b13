// What the fitting of a column's bins has already shown of their counts.
import type { Attribute } from '@blindmeans/engine/attributes';
import { squaredDistance } from '@blindmeans/numerics/vectors';
import { type Reading, mergeReadings } from './measure.ts';

/** The fit is never taken to be sharper than this part of the reading's noise. */
const LEAST_PRIOR_DEVIATION = 0.7;

/** A reading of one column, pooled with its bins' expected shares. Those are trusted as far as the two agree. */
export function withExpected(reading: Reading, { expected, gap }: Attribute, total: number): Reading {
  if (!expected) return reading;
  const { values, deviation } = reading;
  const present = total - (gap === undefined ? 0 : values[gap]);
  const counts = values.map((count, bin) => (bin === gap ? count : present * expected[bin]));
  const excess = squaredDistance(values, counts) / expected.length - deviation ** 2;
  const priorDeviation = Math.sqrt(Math.max(excess, (LEAST_PRIOR_DEVIATION * deviation) ** 2));
  return mergeReadings(reading, { ...reading, values: counts, deviation: priorDeviation });
}

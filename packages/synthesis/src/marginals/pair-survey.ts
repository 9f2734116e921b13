// How strongly each pair of columns is related, from one noisy reading of them all. PrivBayes and JTree choose from it.
import { range, sum } from '@blindmeans/numerics/vectors';
import type { Curator } from '@blindmeans/privacy/mechanism';
import { type Scope, marginalise } from '../graph/factor.ts';
import type { Variable } from './grouping.ts';
import {
  type Reading,
  estimateTotal,
  meanAbsoluteNoise,
  measureMarginals,
  mergeReadings,
} from './measure.ts';

export interface Link {
  readonly pair: Scope;
  /** An estimate of the score R, with the noise's part taken off. At least 0. */
  readonly strength: number;
  /** The deviation of the noise on the whole table's sum. */
  readonly noise: number;
}

/** `pairs` is not empty. */
export async function surveyPairs(
  curator: Curator,
  variables: readonly Variable[],
  pairs: readonly Scope[],
  share: number,
): Promise<{ total: number; links: Link[] }> {
  const sizes = variables.map(({ size }) => size);
  const readings = await measureMarginals(curator, variables, pairs, share, {
    stage: 'finding related columns',
  });
  const total = estimateTotal(readings);
  const proportions = proportionsOf(readings, sizes);
  const links = readings.map(({ scope, values, deviation }) => {
    const [a, b] = scope.map((variable) => proportions[variable]);
    const residual = values.map(
      (count, cell) => count - total * a[Math.floor(cell / b.length)] * b[cell % b.length],
    );
    const noise =
      meanAbsoluteNoise(curator.law, deviation) * Math.sqrt(values.length * (a.length - 1) * (b.length - 1));
    const strength = Math.max(0, sum(centred(residual, a.length, b.length).map(Math.abs)) - noise) / 2;
    return { pair: scope, strength, noise: deviation * Math.sqrt(values.length) };
  });
  return { total, links };
}

/** Each paired variable's distribution, from the inverse-variance mean of its margins. */
function proportionsOf(readings: readonly Reading[], sizes: readonly number[]): Float64Array[] {
  const margins: (Reading | undefined)[] = [];
  for (const reading of readings) {
    for (const variable of reading.scope) {
      const deviation = reading.deviation * Math.sqrt(reading.values.length / sizes[variable]);
      const [margin, earlier] = [
        { ...marginalise(reading, [variable], sizes), deviation },
        margins[variable],
      ];
      margins[variable] = earlier ? mergeReadings(earlier, margin) : margin;
    }
  }
  return sizes.map((size, variable) => {
    const counts = (margins[variable]?.values ?? new Float64Array(size)).map((count) => Math.max(0, count));
    const mass = sum(counts);
    return counts.map((count) => (mass > 0 ? count / mass : 1 / size));
  });
}

/** With its row and column means removed. */
function centred(values: Float64Array, rows: number, columns: number): Float64Array {
  const [byRow, byColumn] = range(2).map(
    (axis) => marginalise({ scope: [0, 1], values }, [axis], [rows, columns]).values,
  );
  const overall = sum(values) / values.length;
  return values.map(
    (value, cell) =>
      value - byRow[Math.floor(cell / columns)] / columns - byColumn[cell % columns] / rows + overall,
  );
}

/** A table is worth measuring while its mean count is this many times the mean noise (θ in Zhang's thesis). */
const USEFULNESS = 3;

/** The most cells that each of `tables` tables should have, if they split `share` of the budget. */
export function usefulCells(curator: Curator, total: number, share: number, tables: number): number {
  return total / (USEFULNESS * meanAbsoluteNoise(curator.law, curator.deviation(share / tables)));
}

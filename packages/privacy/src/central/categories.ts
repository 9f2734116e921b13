// The common values of a column that no schema lists. Each text that occurs gets Gaussian noise on its count, and is
// released if that passes a threshold.
//
// A record has one text. If another record has it too, one count moves by 1: that is the Gaussian release that is paid
// for. If not, its count of 1 passes the threshold with probability at most exp(-(threshold - 1)² / 2σ²), since the
// discrete Gaussian is sub-Gaussian (Canonne, Kamath and Steinke, "The Discrete Gaussian for Differential Privacy"), and otherwise nothing differs.
// That probability comes out of the δ that the run has set aside. The output is ordered by its own figures.
import { isMissing } from '@blindmeans/table/cells/cell';
import { cellTexts } from '@blindmeans/table/recode';
import { gaussianOfDeviation } from '../noise/calibrate.ts';
import { discreteGaussian } from '../noise/samplers.ts';
import { demandScalarColumns } from '../queries/kind.ts';
import { type Operation, defineOperation } from './operation.ts';

/** Counts are multiplied by this, so that the noise can be finer than one record. */
const GAIN = 1024;

/** Longer texts are notes, not categories. */
const MAX_CATEGORY_LENGTH = 100;

export interface CommonText {
  readonly text: string;
  readonly count: number;
}

export function commonTexts(column: number): Operation<CommonText[]> {
  return defineOperation('The search for categories', {
    guarantee: 'gaussian',
    thresholded: true,
    run({ table, strength, random, logChance }) {
      demandScalarColumns([column], table.columns);
      const counts = new Map<string, number>();
      for (const block of table.blocks) {
        cellTexts(block, column).forEach((cell, r) => {
          const text = cell.trim();
          if (isCategory(text)) counts.set(text, (counts.get(text) ?? 0) + (block.weights?.[r] ?? 1));
        });
      }
      const { sigma } = gaussianOfDeviation(GAIN / Math.sqrt(strength));
      const threshold = GAIN + Math.ceil(sigma * Math.sqrt(-2 * logChance)) + 1;
      return Array.from(counts, ([text, count]) => ({
        text,
        count: GAIN * count + discreteGaussian(random, sigma),
      }))
        .filter(({ count }) => count >= threshold)
        .sort((a, b) => b.count - a.count || (a.text < b.text ? -1 : 1))
        .map(({ text, count }) => ({ text, count: count / GAIN }));
    },
  });
}

/** Among numbers "none" is a gap, but among categories it is an answer. */
function isCategory(text: string): boolean {
  return text.length <= MAX_CATEGORY_LENGTH && (!isMissing(text) || /^none$/i.test(text));
}

import type { Random } from '@blindmeans/numerics/random';
import { pickRows } from '@blindmeans/table/reshape';
import type { Table } from '@blindmeans/table/table';

/**
 * Keeps each record, by a coin of its own, with probability exactly threshold / 2^32.
 * A row of weight 0 is drawn like one record, and keeps that weight. If it never were, a sample of the rows that
 * meet a condition aimed at one person would take time only when that person is there.
 */
export function poissonSample({ columns, blocks }: Table, threshold: number, random: Random): Table {
  const sampled = blocks.map((block) => {
    const rows: number[] = [];
    const weights: number[] = [];
    for (let r = 0; r < block.length; r++) {
      const weight = block.weights ? block.weights[r] : 1;
      let kept = 0;
      for (let coins = Math.max(1, weight); coins > 0; coins--) {
        if (random.word() < threshold) kept++;
      }
      if (kept === 0) continue;
      rows.push(r);
      weights.push(Math.min(kept, weight));
    }
    return pickRows(columns, block, rows, block.weights && Float64Array.from(weights));
  });
  return { columns, blocks: sampled };
}

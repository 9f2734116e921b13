import type { Curator } from '@blindmeans/privacy/mechanism';

/** The number of records, with noise; it can be negative. The true number is private, so formulas use this. */
export async function noisyCount(curator: Curator, share: number): Promise<number> {
  const [{ values }] = await curator.measure([{ query: { kind: 'count' }, share }], { stage: 'row count' });
  return values[0];
}

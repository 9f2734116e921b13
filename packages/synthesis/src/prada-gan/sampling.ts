// The sampling rate of DP-SGD, and the Rényi order at which its steps are charged. Any order is sound; the choice
// only decides how much noise the budget buys. It is made before the row count is known.
import { argMax, largest } from '@blindmeans/numerics/vectors';
import {
  type Accounting,
  MAX_SAMPLED_ORDER,
  renyiCapacity,
  sampledMuSquared,
} from '@blindmeans/privacy/mechanism';
import type { Schedule } from './training.ts';

/** Larger tables are sampled at this one's rate. A smaller rate would buy little less noise, and lose signal. */
const LARGE_TABLE = 20_000;
const SMALL_TABLE = 1000;

export function sampleRateFor({ batch }: Schedule, records: number): number {
  return Math.min(1, batch / Math.min(records, LARGE_TABLE));
}

/** The order that falls least short of the best one, whether the table turns out small or large. */
export function ganAccounting(epsilon: number, delta: number, schedule: Schedule): Accounting {
  const orders: number[] = [];
  for (let order = MAX_SAMPLED_ORDER; order >= 2; order = Math.floor(order / 1.08)) orders.push(order);
  const [small, large] = [SMALL_TABLE, LARGE_TABLE].map((records) => {
    const strengths = orders.map((order) => {
      const cost = renyiCapacity(epsilon, delta, order) / schedule.steps;
      return cost > 0 ? sampledMuSquared(sampleRateFor(schedule, records), cost, order) : 0;
    });
    const best = largest(strengths) || 1;
    return strengths.map((strength) => strength / best);
  });
  return { kind: 'renyi', order: orders[argMax(small.map((part, i) => Math.min(part, large[i])))] };
}

// Made-up purchases over two years, by four kinds of customer who differ in how often, how much and how lately they buy.
import type { Random } from '@blindmeans/numerics/random';

/** 2025-12-31, in days since 1970. */
const LAST_DAY = 20_453;
const DAYS = 730;

/** `orders` and `basket` are medians. The last purchase lies `quiet` days back on average. */
const KINDS = [
  { share: 0.15, orders: 24, basket: 70, quiet: 12 },
  { share: 0.35, orders: 7, basket: 35, quiet: 50 },
  { share: 0.2, orders: 1.5, basket: 25, quiet: 45 },
  { share: 0.3, orders: 2, basket: 30, quiet: 450 },
];

export interface Purchase {
  readonly customer: string;
  readonly day: string;
  readonly amount: number;
}

/** Each customer's purchases together. */
export function* purchasesOf(customers: number, random: Random): Generator<Purchase[]> {
  for (let c = 0; c < customers; c++) {
    let draw = random.uniform();
    const kind = KINDS.find(({ share }) => (draw -= share) < 0) ?? KINDS[0];
    const around = (median: number, spread: number): number => median * Math.exp(spread * random.normal());
    const [basket, quiet] = [around(kind.basket, 0.4), Math.min(DAYS - 1, around(kind.quiet, 0.35))];
    yield Array.from({ length: Math.max(1, Math.round(around(kind.orders, 0.45))) }, (_, order) => ({
      customer: `C${1_000_000 + c}`,
      day: isoDay(LAST_DAY - quiet - (order > 0 ? random.uniform() * (DAYS - quiet) : 0)),
      amount: Math.round(100 * around(basket, 0.5)) / 100,
    }));
  }
}

export function isoDay(day: number): string {
  return new Date(Math.floor(day) * 86_400_000).toISOString().slice(0, 10);
}

export const RFM = {
  person: { column: 'customer' },
  columns: [
    { name: 'last', from: 'day', fold: 'max', date: true },
    { name: 'orders', fold: 'count' },
    { name: 'spend', from: 'amount', fold: 'sum' },
  ],
} as const;

// A holder's standing: what it would agree to now. A party may ask for it at no cost, so it holds only settings
// and sums from the ledger, never anything drawn from rows. It is sealed, so the aggregator does not see it.
import { z } from 'zod';
import { joinFields } from './bytes.ts';
import type { Member, Members } from './members.ts';
import { type Primitives, hkdf } from './primitives.ts';

const amount = z.number().min(0);

export const standingSchema = z.object({
  /** What the asker could spend now, within any cap of its own. */
  budgetLeft: amount,
  budgetDeltaLeft: amount,
  maxEpsilon: amount.optional(),
  /** The columns that a run may use, as indices into the federation's. */
  columns: z.array(z.int().min(0)),
  asksApproval: z.boolean(),
  /** Why every run would be refused just now, if so. */
  unavailable: z.string().optional(),
});

export type Standing = z.infer<typeof standingSchema>;

/** Who may ask. An inquiry names its asker by a place in this list. */
export function askersOf({ analysts, holders }: Members): readonly Member[] {
  return [...analysts, ...holders];
}

/** What an asker signs. `key` is its fresh X25519 key. */
export function inquiryStatement({ digest }: Members, key: Uint8Array): Uint8Array {
  return joinFields('blindmeans inquiry', digest, key);
}

/** Seals a standing. It joins the asker's fresh key to the holder's pinned one. */
export function standingKey(
  primitives: Primitives,
  { digest }: Members,
  holder: number,
  shared: Uint8Array,
): Uint8Array {
  return hkdf(primitives, digest, shared, joinFields('blindmeans standing', holder), 1)[0];
}

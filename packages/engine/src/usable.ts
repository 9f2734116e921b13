// A saved result joined with its mechanism.
import type { Family, Mechanism } from './mechanism.ts';
import type { Result, StoredResult } from './result.ts';
import type { Answerer, Labeler, Sampler, Summary } from './uses.ts';

/** A result, with whatever its mechanism can do with it. A user's own mechanism, or a missing model, can do nothing. */
export interface UsableResult {
  readonly result: StoredResult;
  readonly family?: Family;
  readonly paper?: string;
  readonly describe?: () => Summary;
  readonly labeler?: () => Labeler;
  readonly sampler?: () => Sampler;
  readonly answerer?: () => Answerer;
}

export function usable(result: StoredResult, mechanism?: Mechanism): UsableResult {
  if (!mechanism || result.model === null) return { result };
  // A result lacks `privacy` only if it was reconciled, and those mechanisms never read it.
  const full = result as Result;
  return {
    result,
    family: mechanism.family,
    paper: mechanism.paper,
    describe: mechanism.describe?.bind(mechanism, full),
    labeler: mechanism.labeler?.bind(mechanism, full),
    sampler: mechanism.sampler?.bind(mechanism, full),
    answerer: mechanism.answerer?.bind(mechanism, full),
  };
}

// What a result's `spending` calls the survey. Saved results are read by these names, so they must not change.
import type { StoredResult } from '../result.ts';

export const BOUNDS_STAGE = 'finding bounds';
export const SURVEY_STAGE = 'surveying the columns';

/** Whether a run found some of its bounds from noisy counts. Such bounds leave out a column's tails. */
export function foundBounds({ spending }: Pick<StoredResult, 'spending'>): boolean {
  return spending.some(({ stage }) => stage === BOUNDS_STAGE || stage === SURVEY_STAGE);
}

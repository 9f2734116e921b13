// Threshold questions asked one at a time, each of which may depend on the answers so far.
import { type Condition, conditionsOf } from '@blindmeans/engine/conditions';
import type { Site } from '@blindmeans/engine/site';
import type { Where } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { validate } from '@blindmeans/errors/validate';
import { clamp } from '@blindmeans/numerics/vectors';
import {
  type RecordCondition,
  type StreamAnswer,
  checkEpsilon,
  sparseVector,
} from '@blindmeans/privacy/mechanism';
import { z } from 'zod';
import { whereSchema } from '../questions/workload.ts';

export const STREAM_STAGE = 'threshold questions';

export const CENTRAL_ONLY =
  'it is private only while the noisy values that it compares stay secret. Use top-counts or sea-blue.';

export const allowanceSchema = z.int().min(1).max(100_000);

export interface ThresholdStreamOptions {
  /** Spent in full when the stream opens. */
  readonly epsilon: number;
  /** The stream closes after this many "above" answers. */
  readonly k: number;
  /** The part of the budget that buys a noisy count with each "above"; 0 by default. */
  readonly countShare?: number;
  /** Allows questions about the error of an estimate, at about twice the noise. */
  readonly errors?: boolean;
}

const optionsSchema = z.strictObject({
  epsilon: z.number(),
  k: allowanceSchema,
  countShare: z.number().min(0).max(0.9).default(0),
  errors: z.boolean().default(false),
});

export interface ThresholdStream {
  /** How many more "above" answers it will give. At 0, `ask` throws a BudgetError. */
  readonly left: number;
  /** Whether the count of `where`, or with an `estimate` the count's distance from it, is about `threshold` or more. */
  ask(where: Where, threshold: number, estimate?: number): StreamAnswer;
}

/** The trusted core takes only finite numbers. */
export function recordConditions(conditions: readonly Condition[]): RecordCondition[] {
  const finite = (end: number): number => clamp(end, -Number.MAX_VALUE, Number.MAX_VALUE);
  return conditions.map((one) =>
    'codes' in one ? one : { ...one, low: finite(one.low), high: finite(one.high) },
  );
}

export async function openThresholdStream(
  site: Site,
  options: ThresholdStreamOptions,
): Promise<ThresholdStream> {
  const { epsilon, k, countShare, errors } = validate(optionsSchema, options, 'Options of the stream');
  const refusal = new InputError(`sparse-vector cannot run on a federation: ${CENTRAL_ONLY}`);
  if (site.federated) throw refusal;
  const budget = { epsilon: checkEpsilon(epsilon), delta: 0, accounting: { kind: 'pure' } } as const;
  const run = await site.open({ mechanism: 'sparse-vector', budget, columns: [...site.columns.keys()] });
  try {
    if (!run.central) throw refusal;
    const stream = await run.central.release(
      sparseVector({ allowance: k, countShare, errors }),
      1,
      STREAM_STAGE,
    );
    return {
      get left() {
        return stream.left;
      },
      ask(where, threshold, estimate) {
        const conditions = conditionsOf(site.columns, validate(whereSchema, where, 'The question'));
        return stream.ask({ conditions: recordConditions(conditions), threshold, estimate });
      },
    };
  } finally {
    // The stream holds its own view of the rows.
    await run.close();
  }
}

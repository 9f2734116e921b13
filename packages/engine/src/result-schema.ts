// The stored form of a result. Fields that a later version adds are kept, not refused.
import { InputError } from '@blindmeans/errors/index';
import { validate } from '@blindmeans/errors/validate';
import { personSchema } from '@blindmeans/table/people/person';
import { resultColumnsSchema } from '@blindmeans/table/schema';
import { z } from 'zod';
import type { StoredResult } from './result.ts';

const measures = z.record(z.string(), z.number());
const noisyCount = z.looseObject({ estimate: z.number(), margin: z.number() });

const resultSchema = z.looseObject({
  version: z.literal(1),
  mechanism: z.string().min(1),
  variant: z.string().optional(),
  options: z.record(z.string(), z.unknown()).default({}),
  columns: resultColumnsSchema,
  person: personSchema.optional(),
  leftOut: z
    .array(
      z.looseObject({
        name: z.string(),
        reason: z.enum(['id', 'text', 'empty', 'constant', 'unmeasurable']),
      }),
    )
    .optional(),
  where: z.array(z.string()).optional(),
  rows: z
    .looseObject({
      used: noisyCount,
      skipped: noisyCount,
      clipped: noisyCount,
      filled: noisyCount.optional(),
    })
    .optional(),
  privacy: z
    .looseObject({
      epsilon: z.number().min(0),
      delta: z.number().min(0),
      private: z.boolean(),
      notion: z.enum(['add-remove', 'distance']),
      distance: z.number().optional(),
      unit: z.enum(['row', 'sequence', 'edge', 'person']),
      weighted: z.literal(true).optional(),
      noise: z.enum(['local', 'aggregator', 'holders']),
    })
    .nullable(),
  holders: z.array(z.string()).default([]),
  dropped: z.array(z.looseObject({ holder: z.string(), round: z.int() })).optional(),
  rounds: z.int().min(0),
  complete: z.boolean(),
  spending: z.array(z.looseObject({ stage: z.string(), share: z.number() })).default([]),
  warnings: z.array(z.string()).default([]),
  model: z.unknown(),
  simulation: z
    .looseObject({
      seed: z.number().nullable(),
      transport: z.enum(['memory', 'websocket', 'none']),
      error: measures,
      sweep: z.array(z.looseObject({ epsilon: z.number(), runs: z.int(), error: measures })).optional(),
      rounds: z.array(z.looseObject({ ms: z.number(), bytes: z.number() })),
    })
    .optional(),
});

/** Checks all of a result but its model, which only its mechanism can judge. */
export function parseResult(json: unknown, what: string): StoredResult {
  const version = typeof json === 'object' && json !== null && 'version' in json ? json.version : undefined;
  if (typeof version === 'number' && version > 1) {
    throw new InputError(
      `${what} has format version ${version}, which is newer than this program. Upgrade blindmeans.`,
    );
  }
  return validate(resultSchema, json, `${what} is not a blindmeans result`);
}

// The settings of a run, wherever it runs.
import type { Progress } from '@blindmeans/engine/site';
import type { Where } from '@blindmeans/engine/uses';
import { validate } from '@blindmeans/errors/validate';
import { type ZodRawShape, z } from 'zod';
import type { MechanismName, ModelOf, OptionsOf } from './catalog.ts';
import type { CustomMechanism } from './custom.ts';

/** A built-in mechanism's name, or one's own. */
export type AnyMechanism = MechanismName | CustomMechanism<any>; // oxlint-disable-line no-explicit-any -- Model is both given and returned

export type Model<M> = M extends MechanismName
  ? ModelOf<M>
  : M extends CustomMechanism<infer Own>
    ? Own
    : never;

export interface RunOptions<M extends AnyMechanism = AnyMechanism> {
  readonly epsilon: number;
  /** By default, 1e-6. Pure-ε mechanisms spend none. */
  readonly delta?: number;
  /** Use only these columns. */
  readonly columns?: readonly string[];
  /** Use all columns but these. */
  readonly exclude?: readonly string[];
  /** Use only the rows that meet these conditions, such as `{ age: [30, 39], region: 'north' }`. */
  readonly where?: Where;
  /** The mechanism's own, such as `{ k: 3 }`. */
  readonly options?: M extends MechanismName ? OptionsOf<M> : never;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

const cell = z.union([z.string(), z.number(), z.literal([Infinity, -Infinity])]);

/** Strict, so that a misspelt or misplaced option is an error. The engine checks the values. */
const runFields = {
  epsilon: z.unknown(),
  delta: z.unknown().optional(),
  columns: z.array(z.string()).optional(),
  exclude: z.array(z.string()).optional(),
  where: z.record(z.string(), z.union([cell, z.array(cell)])).optional(),
  options: z.unknown().optional(),
  signal: z.instanceof(AbortSignal).optional(),
  onProgress: z.function().optional(),
};

export function checkSettings(options: unknown, moreFields: ZodRawShape = {}): void {
  validate(
    z.strictObject({ ...runFields, ...moreFields }),
    options,
    "The settings (a mechanism's own go in `options`)",
  );
}

import { InputError } from '@blindmeans/errors/index';
import { validate } from '@blindmeans/errors/validate';
import { type Person, isFolding, recordsPerPerson } from '@blindmeans/table/people/person';
import { z } from 'zod';

export const MIN_EPSILON = 1e-6;
export const MAX_EPSILON = 1e6;
export const MIN_DELTA = 1e-30;
export const MAX_RENYI_ORDER = 65_536;
export const DEFAULT_DELTA = 1e-6;

const accountingSchema = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('pure') }),
  z.strictObject({ kind: z.literal('gaussian') }),
  z.strictObject({ kind: z.literal('renyi'), order: z.int().min(2).max(MAX_RENYI_ORDER) }),
]);

/** How a run's costs add up: as ε, as Gaussian DP's μ², or as Rényi divergence at one order. */
export type Accounting = z.infer<typeof accountingSchema>;

const budgetSchema = z.strictObject({
  epsilon: z.number(),
  delta: z.number(),
  accounting: accountingSchema,
  distance: z.number().min(1e-100).max(1e100).optional(),
});

/** What one run may spend. */
export interface Budget {
  readonly epsilon: number;
  /** 0 exactly when the accounting is pure. */
  readonly delta: number;
  readonly accounting: Accounting;
  /**
   * If set, the promise is the weaker, distance-based one: neighbours differ by one record that moves at most
   * this far (Euclidean, over the numeric columns in their own units). Otherwise one record is added or removed.
   */
  readonly distance?: number;
  /**
   * If set, neighbours differ by all the records of one person. It never travels: each party takes it from its own
   * schema or federation file.
   */
  readonly person?: Person;
}

export function checkEpsilon(epsilon: unknown, name = 'epsilon'): number {
  if (typeof epsilon === 'number' && epsilon >= MIN_EPSILON && epsilon <= MAX_EPSILON) return epsilon;
  throw new InputError(`${name} must be a number from 1e-6 to 1e6, not ${String(epsilon)}.`);
}

export function checkDelta(delta: unknown, name = 'delta'): number {
  if (typeof delta === 'number' && delta >= MIN_DELTA && delta < 1) return delta;
  throw new InputError(`${name} must be at least 1e-30 and below 1, not ${String(delta)}.`);
}

/** Checks a budget from anywhere, another party included. */
export function parseBudget(value: unknown): Budget {
  const budget = validate(budgetSchema, value, 'The budget');
  checkEpsilon(budget.epsilon);
  if (budget.accounting.kind !== 'pure') checkDelta(budget.delta);
  else if (budget.delta !== 0) throw new InputError(`A pure-epsilon run has delta 0, not ${budget.delta}.`);
  return budget;
}

/** The budget for the records of this party's own `person`, whatever the one that was asked for says of people. */
export function budgetFor(asked: Budget, person: Person | undefined): Budget {
  const { person: _theirs, ...amounts } = asked;
  const budget = parseBudget(amounts);
  if (!person) return budget;
  // A short move could change which rows a cap keeps, and a distance is not defined for several records at once.
  if (budget.distance !== undefined && !(isFolding(person) && recordsPerPerson(person) === 1)) {
    throw new InputError(
      'Distance-based privacy is about one record that moves, so it cannot honour "maxRows" or "holders". Use kmeans.',
    );
  }
  return { ...budget, person };
}

// What an analyst asks the holders to agree to. Sealed, so the aggregator does not see it.
import { InputError } from '@blindmeans/errors/index';
import { validate } from '@blindmeans/errors/validate';
import {
  type Budget,
  type RowCondition,
  budgetFor,
  checkConditions,
  conditionsSchema,
  parseBudget,
} from '@blindmeans/privacy/wire';
import { z } from 'zod';
import { pack, unpack } from './encoding.ts';
import type { Federation } from './federation.ts';
import { MAX_HEADER_VALUES } from './limits.ts';
import { nameSchema } from './text.ts';

export interface Terms {
  /** The analyst's word for what it runs. Holders cannot check it, and their guarantee does not rest on it. */
  readonly mechanism: string;
  /** Its `person` is not sent. It is the federation's. */
  readonly budget: Budget;
  /** Indices into the federation's columns. */
  readonly columns: readonly number[];
  /**
   * Set if the run asks anything that the first edition of the queries lacks. An agent that knows only that edition
   * refuses the unknown field, at the invitation and at no cost.
   */
  readonly edition?: 2;
  /** Only the rows that meet all of these take part. They name the federation's columns. */
  readonly where?: readonly RowCondition[];
}

const WHAT = 'The terms of the run';

/** Whether an agent gave this reason because it does not know the run's edition. */
export function isEditionRefusal(note: string): boolean {
  return note.startsWith(WHAT) && note.includes('edition');
}

const termsSchema = z.strictObject({
  mechanism: nameSchema,
  budget: z.unknown(),
  columns: z.array(z.int().min(0)),
  edition: z.literal(2).optional(),
  where: conditionsSchema.optional(),
});

function checkTerms(value: unknown, federation: Federation): Terms {
  const terms = validate(termsSchema, value, WHAT);
  const { columns, where = [] } = terms;
  // A repeated column would count twice in a distance, and so move further than the budget's distance allows for.
  if (new Set(columns).size < columns.length || columns.some((index) => index >= federation.columns.length)) {
    throw new InputError("Each column must be one of the federation's, and be named once.");
  }
  const budget = budgetFor(parseBudget(terms.budget), federation.person);
  checkConditions(where, federation.columns, budget);
  return { ...terms, budget };
}

export function encodeTerms(
  { mechanism, budget, columns, edition, where }: Terms,
  federation: Federation,
): Uint8Array {
  const asked = { mechanism, budget: budgetFor(budget, undefined), columns, edition, where };
  return pack({ ...checkTerms(asked, federation), budget: asked.budget });
}

export function decodeTerms(bytes: Uint8Array, federation: Federation): Terms {
  return checkTerms(unpack(bytes, MAX_HEADER_VALUES), federation);
}

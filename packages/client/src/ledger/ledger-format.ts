// The ledger on disk: one JSON object a line, each ending in a check that covers it and every line before it.
// The checks show damage. They are no defence against whoever may write the file.
import { createHash } from 'node:crypto';
import { InputError } from '@blindmeans/errors/index';
import { MAX_EPSILON, MIN_DELTA, MIN_EPSILON } from '@blindmeans/privacy/holder';
import { personSchema } from '@blindmeans/table/people/person';
import { z } from 'zod';
import type { Allowances, Charge } from './ledger.ts';

/** A line about people has a version of its own, so that no earlier release can take it for one about rows. */
const [ROWS_VERSION, PEOPLE_VERSION] = [1, 2];
const NEWLINE = 0x0a;
const CHECKED_LINE = /^(\{.*),"check":"([0-9a-f]{16})"\}$/s;
/** A whole line with more after it: what follows the last newline is then damaged, not torn. */
const OVERRUN_LINE = /,"check":"[0-9a-f]{16}"\}[^\0]/;

const epsilon = z.number().min(MIN_EPSILON).max(MAX_EPSILON);
const delta = z.literal(0).or(z.number().min(MIN_DELTA).lt(1));
const distance = z.number().positive();
const allowance = { budget: epsilon, budgetDelta: delta };

const entrySchema = z.union([
  z.strictObject({
    allow: z.strictObject({
      ...allowance,
      distance: z.strictObject({ distance, ...allowance }).optional(),
      person: z.strictObject({ column: z.string() }).optional(),
    }),
    time: z.string(),
  }),
  z.strictObject({
    charge: z.strictObject({
      id: z.string(),
      time: z.string(),
      federation: z.string(),
      analyst: z.string(),
      mechanism: z.string(),
      columns: z.array(z.string()),
      epsilon,
      delta,
      distance: distance.optional(),
      person: personSchema.optional(),
    }),
  }),
]);

/** `allow` is written whenever an agent starts with other allowances than the last. */
export type Grant = { readonly allow: Allowances; readonly time: string };
export type Entry = Grant | { readonly charge: Charge };

export interface Contents {
  /** Those of the last grant. */
  readonly allowances?: Allowances;
  readonly grants: readonly Grant[];
  readonly charges: readonly Charge[];
  /** The check of each line. */
  readonly checks: readonly string[];
  /** The bytes that hold sound entries. Any after them are a torn line. */
  readonly length: number;
  readonly torn: boolean;
  /** The last entry is whole but for its newline. */
  readonly unterminated: boolean;
}

export function formatEntry(entry: Entry, lastCheck: string): { line: string; check: string } {
  const { person } = 'allow' in entry ? entry.allow : entry.charge;
  const start = JSON.stringify({ version: person ? PEOPLE_VERSION : ROWS_VERSION, ...entry }).slice(0, -1);
  const check = checkOf(lastCheck, start);
  return { line: `${start},"check":"${check}"}\n`, check };
}

/**
 * A torn last line is passed over: an agent contributes only after a whole line is synced, so that run got nothing.
 * Any other damage is an InputError.
 */
export function parseLedger(stored: Uint8Array, path: string): Contents {
  const bytes = Buffer.from(stored);
  const charges: Charge[] = [];
  const grants: Grant[] = [];
  const checks: string[] = [];
  let [lastCheck, length, unterminated] = ['', 0, false];
  for (let number = 1; length < bytes.length; number++) {
    const newline = bytes.indexOf(NEWLINE, length);
    const line = bytes.toString('utf8', length, newline < 0 ? bytes.length : newline);
    const [, start, check] = CHECKED_LINE.exec(line) ?? [];
    if (newline < 0 && check === undefined && !OVERRUN_LINE.test(line)) break;
    const entry = check !== undefined && check === checkOf(lastCheck, start) && entryOf(`${start}}`, path);
    if (!entry) {
      throw new InputError(
        `The ledger ${path} is damaged at line ${number}, so what was spent is not known. Restore it from a copy.`,
      );
    }
    if ('allow' in entry) grants.push(entry);
    else charges.push(entry.charge);
    checks.push((lastCheck = check));
    unterminated = newline < 0;
    length = unterminated ? bytes.length : newline + 1;
  }
  const allowances = grants.at(-1)?.allow;
  return { allowances, grants, charges, checks, length, torn: length < bytes.length, unterminated };
}

function entryOf(json: string, path: string): Entry | undefined {
  let fields: Record<string, unknown>;
  try {
    // It starts with a brace, so it is an object if it is JSON.
    fields = JSON.parse(json) as Record<string, unknown>;
  } catch {
    return undefined;
  }
  const { version, ...entry } = fields;
  if (version === ROWS_VERSION || version === PEOPLE_VERSION) return entrySchema.safeParse(entry).data;
  throw new InputError(`The ledger ${path} was written by a later release. Upgrade blindmeans to read it.`);
}

function checkOf(lastCheck: string, start: string): string {
  return createHash('sha256').update(lastCheck).update(start).digest('hex').slice(0, 16);
}

// How a budget is shared out: a cap for each analyst, and the rounds that it buys.
//
// A round with enough noise costs almost nothing, yet its timing can be watched. So a run gets rounds in proportion
// to its ε. A cheap one gets a few for free, so that it can do anything at all, but a ledger takes only so many of those.
// A budget B thus buys at most (B + 40) × roundsPerEpsilon rounds, and adds only so many lines to the ledger.
import { InputError } from '@blindmeans/errors/index';
import { checkDelta, checkEpsilon } from '@blindmeans/privacy/mechanism';
import type { Federation } from '@blindmeans/protocol/federation';

/** At ε = 1, enough for the longest run that any built-in mechanism can be asked for. */
export const DEFAULT_ROUNDS_PER_EPSILON = 25_000;
/** Enough for every built-in mechanism as it is by default. */
export const FREE_ROUNDS = 1000;
export const MAX_CHEAP_RUNS = 1000;
/** A holder who sells fewer rounds than the default gives fewer away too: those that this ε would buy. */
const CHEAP_EPSILON = FREE_ROUNDS / DEFAULT_ROUNDS_PER_EPSILON;
/** With fewer, a run could be accepted that may have no round. */
const LEAST_ROUNDS_PER_EPSILON = 1 / CHEAP_EPSILON;

export interface AnalystBudget {
  /** Without a name, the cap is for each analyst that has none of its own. */
  readonly analyst?: string;
  /** The ε that this analyst's runs may spend together, past ones included. */
  readonly budget: number;
  /** The same for δ. By default, no cap. */
  readonly budgetDelta?: number;
}

export interface Rationing {
  readonly analystBudgets?: readonly AnalystBudget[];
  /** The rounds that a run may have for each 1 of its ε. */
  readonly roundsPerEpsilon?: number;
}

export function capOf({ analystBudgets = [] }: Rationing, analyst: string): AnalystBudget | undefined {
  return (
    analystBudgets.find((cap) => cap.analyst === analyst) ??
    analystBudgets.find((cap) => cap.analyst === undefined)
  );
}

export function roundsPaidFor({ roundsPerEpsilon = Infinity }: Rationing, epsilon: number): number {
  return Math.floor(epsilon * roundsPerEpsilon);
}

export function freeRounds(rationing: Rationing): number {
  return Math.min(FREE_ROUNDS, roundsPaidFor(rationing, CHEAP_EPSILON));
}

export function checkRationing(
  { analystBudgets = [], roundsPerEpsilon = Infinity }: Rationing,
  federation: Federation,
): void {
  if (!(roundsPerEpsilon >= LEAST_ROUNDS_PER_EPSILON))
    throw new InputError(
      `The rounds per epsilon must be at least ${LEAST_ROUNDS_PER_EPSILON}, not ${roundsPerEpsilon}.`,
    );
  const capped = new Set<string | undefined>();
  for (const { analyst, budget, budgetDelta } of analystBudgets) {
    const what = `The cap for ${analyst === undefined ? 'each analyst' : `"${analyst}"`}`;
    if (analyst !== undefined && !federation.analysts.some(({ name }) => name === analyst)) {
      throw new InputError(`${what} names none of the analysts of "${federation.name}".`);
    }
    if (capped.has(analyst)) throw new InputError(`${what} is given twice.`);
    capped.add(analyst);
    if (budget !== 0) checkEpsilon(budget, what);
    if (budgetDelta !== undefined && budgetDelta !== 0) checkDelta(budgetDelta, `${what}, in delta,`);
  }
}

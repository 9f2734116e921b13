// Whether there are enough rows for a survey to see anything.
import { InputError, RunError } from '@blindmeans/errors/index';
import { type Answer, type Curator, Planner } from '@blindmeans/privacy/mechanism';
import type { Budget } from '@blindmeans/privacy/wire';
import { type Column, isBounded } from '@blindmeans/table/column';
import { recordsNoun } from '@blindmeans/table/people/person';
import type { Progress } from '../site.ts';
import { type NoiseSource, rowsNeeded } from './allowance.ts';
import { REMEDY, namesOf } from './names.ts';

/** The noisy count may fall short of the rows needed by this many deviations, so that having them is nearly always enough. */
const COUNT_TOLERANCE = 2;

/** A run that may leave columns out can afford to try with fewer. */
const OPTIONAL_TOLERANCE = 4;

/** The survey found that the run cannot go on with these rows and columns. */
export class UnusableDataError extends RunError {}

/**
 * Before anything is spent, refuses columns whose bounds cannot be found, and says how many rows are needed unless
 * there are known to be enough. The true count only ever warns whoever holds the rows: if it could stop a run,
 * any result would prove that it had not.
 */
export function checkBoundsAffordable(
  columns: readonly Column[],
  budget: Budget,
  localRecords: number | undefined,
  onProgress?: (progress: Progress) => void,
): void {
  const unbounded = columns.filter((column) => !isBounded(column));
  if (unbounded.length === 0) return;
  if (budget.distance !== undefined) {
    // A noisy copy of the rows is priced from the declared bounds, which bounds found later cannot replace.
    throw new InputError(
      `Distance-based privacy needs declared bounds. ${REMEDY} for ${namesOf(unbounded)}.`,
    );
  }
  const needed = rowsNeeded(plannedNoise(budget), unbounded.length);
  if (localRecords !== undefined && localRecords >= needed) return;
  const outlook =
    localRecords === undefined
      ? 'With fewer the run stops, and its budget is spent all the same'
      : `There are fewer, so the run will probably stop. ${REMEDY}`;
  onProgress?.({
    type: 'notice',
    text: `${needText(unbounded, needed, recordsNoun(budget.person))} at epsilon ${budget.epsilon}. ${outlook}.`,
  });
}

/** Stops the run if the noisy count falls short. `hint` says what may have made the rows so few. */
export function checkRowCount(
  curator: Curator,
  columns: readonly Column[],
  { values: [rows], deviation }: Answer,
  optional: boolean,
  hint = '',
  noun = 'rows',
): void {
  const unbounded = columns.filter((column) => !isBounded(column));
  if (unbounded.length === 0) return;
  const needed = rowsNeeded(curator, unbounded.length);
  if (rows + (optional ? OPTIONAL_TOLERANCE : COUNT_TOLERANCE) * deviation >= needed) return;
  throw new UnusableDataError(
    `${needText(unbounded, needed, noun)}, and the noisy count is ${Math.max(0, Math.round(rows))}${hint}. ${REMEDY}, raise epsilon, or use fewer columns.`,
  );
}

/** The noise that a run with this budget will have, unless holders add it. */
function plannedNoise(budget: Budget): NoiseSource {
  const planner = new Planner(budget, []);
  return {
    law: planner.law,
    deviation: (share) =>
      planner.law === 'gaussian'
        ? 1 / Math.sqrt(planner.strength('gaussian', share))
        : Math.SQRT2 / planner.strength('pure', share),
  };
}

function needText(columns: readonly Column[], needed: number, noun: string): string {
  return `Finding private bounds for ${namesOf(columns)} needs about ${needed.toLocaleString('en')} ${noun}`;
}

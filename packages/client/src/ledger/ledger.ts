// What a holder has allowed, spent and set aside. Whole runs' ε and δ add up, so it can be checked by hand.
//
// Distance-based runs make a weaker promise, and so have their own allowance. A run at distance d hides every move
// of at most d, so it serves a consent to any distance up to d, and to none above.
import { BudgetError, InputError } from '@blindmeans/errors/index';
import { checkDelta, checkEpsilon } from '@blindmeans/privacy/mechanism';
import type { Budget } from '@blindmeans/privacy/wire';
import type { Person } from '@blindmeans/table/people/person';
import { fromUnits, toUnits } from './decimal.ts';
import { MAX_CHEAP_RUNS, type Rationing, capOf, freeRounds, roundsPaidFor } from './rationing.ts';
import { type HasUnit, checkUnit, isSameUnit, unitText } from './unit.ts';

export const DEFAULT_BUDGET_DELTA = 1e-5;

export interface Allowance {
  /** The ε that all runs together may spend. */
  readonly budget: number;
  /** The same for δ. With 0, only pure-ε runs are served. */
  readonly budgetDelta: number;
}

export interface Allowances extends Allowance, HasUnit {
  /** Consent to distance-based runs, of at least this distance. */
  readonly distance?: Allowance & { readonly distance: number };
}

export interface Charge {
  readonly id: string;
  /** By the holder's clock, in ISO 8601. */
  readonly time: string;
  readonly federation: string;
  readonly analyst: string;
  readonly mechanism: string;
  readonly columns: readonly string[];
  readonly epsilon: number;
  readonly delta: number;
  readonly distance?: number;
  /** Set if ε and δ are for each person. */
  readonly person?: Person;
  /** Why the analyst said it wanted the run. This and what follows are kept in the history, not in the ledger's line. */
  readonly purpose?: string;
  /** The conditions that its rows had to meet. */
  readonly where?: readonly string[];
  /** When the holder approved it, if it was asked. */
  readonly approved?: string;
}

export interface Statement extends Allowance {
  readonly spent: number;
  readonly spentDelta: number;
  readonly runs: readonly Charge[];
}

export interface LedgerReport extends Statement, HasUnit {
  /** Set, with `person`, if the budgets are for each person, and not for each row. */
  readonly unit?: 'person';
  /** Distance-based runs, if there is consent or there were any. Without consent, its budget is 0. */
  readonly distance?: Statement & { readonly distance: number };
}

export interface Reservation {
  /** The most rounds that the run may have, if there is a limit. */
  readonly rounds?: number;
  /** Spends what was set aside. Resolves once that would survive a power cut. */
  charge(
    charge: Omit<Charge, 'epsilon' | 'delta' | 'distance' | 'person' | 'purpose' | 'where' | 'approved'>,
  ): Promise<void>;
  /** Frees what was set aside, unless it has been charged. */
  release(): void;
}

type Cost = Pick<Budget, 'epsilon' | 'delta' | 'distance' | 'person'>;

/** A running total of ε and δ. */
class Total {
  epsilon = 0n;
  delta = 0n;

  add(cost: Cost, sign = 1n): this {
    this.epsilon += sign * toUnits(cost.epsilon);
    this.delta += sign * toUnits(cost.delta);
    return this;
  }
}

/** What is spent, and what is set aside for runs in flight. */
class Book {
  readonly spent = new Total();
  readonly reserved = new Total();

  left(name: 'epsilon' | 'delta', limit: number): bigint {
    return toUnits(limit) - this.spent[name] - this.reserved[name];
  }
}

/** A book, and the most that it may hold. `whose` names it in a refusal. */
interface Limit {
  readonly book: Book;
  readonly epsilon: number;
  readonly delta?: number;
  readonly whose: string;
}

export class Ledger {
  readonly #allowances: Allowances;
  readonly #rationing: Rationing;
  readonly #record: (charge: Charge) => Promise<void>;
  /** For each of the two promises, one book of all runs and one of each analyst's. */
  readonly #books = new Map<string, Book>();
  /** Those charged or in flight that pay for fewer rounds than they get. */
  #cheapRuns = 0;

  /** `record` makes a charge durable, or rejects. */
  constructor(
    allowances: Allowances,
    past: readonly Charge[],
    record: (charge: Charge) => Promise<void>,
    rationing: Rationing = {},
  ) {
    this.#allowances = allowances;
    this.#rationing = rationing;
    this.#record = record;
    checkUnit(allowances, past);
    const consent = allowances.distance?.distance;
    for (const charge of past) {
      if (consent !== undefined && charge.distance !== undefined && charge.distance < consent) {
        throw new InputError(
          `The ledger holds a run at distance ${charge.distance}, so it can no longer promise ${consent}. ` +
            `Consent to a distance of at most ${charge.distance}.`,
        );
      }
      for (const { spent } of this.#booksOf(charge, charge.analyst)) spent.add(charge);
      if (this.#isCheap(charge)) this.#cheapRuns++;
    }
  }

  /** Sets a run's budget aside, so that runs in flight cannot overspend together. Throws a BudgetError if it does not fit. */
  reserve({ epsilon, delta, distance, person }: Cost, analyst = ''): Reservation {
    const cost = { epsilon, delta, ...(distance !== undefined && { distance }), ...(person && { person }) };
    if (!isSameUnit(cost, this.#allowances))
      throw new BudgetError(`The run is ${unitText(cost)}, but the budget is ${unitText(this.#allowances)}.`);
    for (const limit of this.#limitsOn(cost, analyst)) {
      checkFits(cost, 'epsilon', limit);
      checkFits(cost, 'delta', limit);
    }
    const cheap = Number(this.#isCheap(cost));
    if (cheap && this.#cheapRuns >= MAX_CHEAP_RUNS) {
      const least = freeRounds(this.#rationing) / (this.#rationing.roundsPerEpsilon ?? Infinity);
      throw new BudgetError(
        `This holder has served its ${MAX_CHEAP_RUNS} runs of an epsilon below ${least}. Ask for more.`,
      );
    }
    const books = this.#booksOf(cost, analyst);
    const hold = (sign: 1n | -1n): void => books.forEach(({ reserved }) => reserved.add(cost, sign));
    hold(1n);
    this.#cheapRuns += cheap;
    let held = true;
    return {
      rounds: Math.max(freeRounds(this.#rationing), roundsPaidFor(this.#rationing, epsilon)),
      release: () => {
        if (!held) return;
        held = false;
        hold(-1n);
        this.#cheapRuns -= cheap;
      },
      charge: async (charge) => {
        if (!held) throw new BudgetError('The run no longer holds its budget.');
        held = false;
        hold(-1n);
        // Counted first: a write that fails may still have reached the disk.
        for (const { spent } of books) spent.add(cost);
        await this.#record({ ...charge, ...cost });
      },
    };
  }

  /** What a new add-remove run could be given now: of the whole budget or, for an analyst, within its cap too. */
  leftFor(analyst?: string): { epsilon: number; delta: number } {
    const limits = this.#limitsOn({}, analyst);
    const least = (name: 'epsilon' | 'delta'): number =>
      Math.min(
        ...limits.map(({ book, [name]: most }) =>
          most === undefined ? Infinity : fromUnits(book.left(name, most)),
        ),
      );
    return { epsilon: Math.max(0, least('epsilon')), delta: Math.max(0, least('delta')) };
  }

  /** What would be left of its allowance if this run, and no other that is in flight, were charged. */
  leftAfter(cost: Cost): { epsilon: number; delta: number } {
    const [{ budget, budgetDelta }, { spent }] = [this.#allowanceFor(cost), this.#bookOf(cost)];
    const rest = (name: 'epsilon' | 'delta', limit: number): number =>
      Math.max(0, fromUnits(toUnits(limit) - spent[name] - toUnits(cost[name])));
    return { epsilon: rest('epsilon', budget), delta: rest('delta', budgetDelta) };
  }

  #isCheap({ epsilon }: Cost): boolean {
    return roundsPaidFor(this.#rationing, epsilon) < freeRounds(this.#rationing);
  }

  #bookOf({ distance }: Pick<Cost, 'distance'>, analyst?: string): Book {
    const name = JSON.stringify([distance === undefined, analyst]);
    const book = this.#books.get(name) ?? new Book();
    this.#books.set(name, book);
    return book;
  }

  #booksOf(cost: Cost, analyst = ''): Book[] {
    return [this.#bookOf(cost), this.#bookOf(cost, analyst)];
  }

  #limitsOn(cost: Pick<Cost, 'distance'>, analyst?: string): Limit[] {
    const { budget, budgetDelta } = this.#allowanceFor(cost);
    const whole = { book: this.#bookOf(cost), epsilon: budget, delta: budgetDelta, whose: 'the budget' };
    const cap = analyst === undefined ? undefined : capOf(this.#rationing, analyst);
    if (!cap) return [whole];
    const book = this.#bookOf(cost, analyst);
    return [{ book, epsilon: cap.budget, delta: cap.budgetDelta, whose: "this analyst's share" }, whole];
  }

  #allowanceFor({ distance }: Pick<Cost, 'distance'>): Allowance {
    if (distance === undefined) return this.#allowances;
    const consent = this.#allowances.distance;
    if (!consent) {
      throw new BudgetError(
        'The run offers only distance-based privacy, to which this holder has not consented.',
      );
    }
    if (distance >= consent.distance) return consent;
    throw new BudgetError(
      `The run hides moves of ${distance}, but this holder requires at least ${consent.distance}.`,
    );
  }
}

function checkFits(cost: Cost, name: 'epsilon' | 'delta', { book, whose, [name]: most }: Limit): void {
  if (most === undefined) return;
  const left = book.left(name, most);
  if (cost[name] === 0 || toUnits(cost[name]) <= left) return;
  const reserved = book.reserved[name];
  const held = reserved > 0n ? `, with ${fromUnits(reserved)} set aside for runs in flight` : '';
  throw new BudgetError(
    `The run needs ${name} ${cost[name]}, but ${Math.max(0, fromUnits(left))} of ${whose} of ${most} is left${held}.`,
  );
}

/** Checks allowances from a user, and keeps only their own fields. */
export function checkAllowances({ budget, budgetDelta, distance, person }: Allowances): Allowances {
  const check = (allowance: Allowance, name: string): Allowance => ({
    budget: checkEpsilon(allowance.budget, name),
    budgetDelta: allowance.budgetDelta === 0 ? 0 : checkDelta(allowance.budgetDelta, `${name}'s delta`),
  });
  const allowances = {
    ...check({ budget, budgetDelta }, 'The budget'),
    ...(person && { person: { column: person.column } }),
  };
  if (!distance) return allowances;
  if (!(Number.isFinite(distance.distance) && distance.distance > 0)) {
    throw new InputError(`The distance must be a number above 0, not ${distance.distance}.`);
  }
  return {
    ...allowances,
    distance: { distance: distance.distance, ...check(distance, 'The distance budget') },
  };
}

export function reportOf(
  { budget, budgetDelta, distance, person }: Allowances,
  charges: readonly Charge[],
): LedgerReport {
  const statement = (allowance: Allowance, runs: readonly Charge[]): Statement => {
    const total = runs.reduce((sum, run) => sum.add(run), new Total());
    const [spent, spentDelta] = [fromUnits(total.epsilon), fromUnits(total.delta)];
    return { budget: allowance.budget, spent, budgetDelta: allowance.budgetDelta, spentDelta, runs };
  };
  const moved = charges.filter((charge) => charge.distance !== undefined);
  const report = {
    ...(person && { unit: 'person' as const, person }),
    ...statement(
      { budget, budgetDelta },
      charges.filter((charge) => charge.distance === undefined),
    ),
  };
  if (!distance && moved.length === 0) return report;
  const least = moved.reduce(
    (soFar, run) => Math.min(soFar, run.distance ?? soFar),
    distance?.distance ?? Infinity,
  );
  return {
    ...report,
    distance: { distance: least, ...statement(distance ?? { budget: 0, budgetDelta: 0 }, moved) },
  };
}

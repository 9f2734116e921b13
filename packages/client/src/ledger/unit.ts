// A ledger makes one promise: for each row, or for each person as one column tells them apart.
//
// Spending for each row bounds nothing for a person, who may have any number of rows. Nor does it go the other way:
// taking away one row changes a folded record, which is two steps and not one.
import { InputError } from '@blindmeans/errors/index';
import { folded } from '@blindmeans/table/cells/names';
import type { Person } from '@blindmeans/table/people/person';

/** The unit is the row if `person` is not set. */
export interface HasUnit {
  readonly person?: Pick<Person, 'column'>;
}

export function isSameUnit({ person: a }: HasUnit, { person: b }: HasUnit): boolean {
  return a && b ? folded(a.column) === folded(b.column) : a === b;
}

export function unitText({ person }: HasUnit): string {
  return person ? `for each person (by ${JSON.stringify(person.column)})` : 'for each row';
}

export function checkUnit(allowances: HasUnit, past: readonly HasUnit[]): void {
  const other = past.find((charge) => !isSameUnit(charge, allowances));
  if (!other) return;
  throw new InputError(
    `The ledger holds spending ${unitText(other)}, which cannot be added into a budget ${unitText(allowances)}. ` +
      'Keep that state folder, and give the agent a new one. What the earlier runs revealed stays revealed.',
  );
}

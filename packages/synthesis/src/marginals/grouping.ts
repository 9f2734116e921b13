// A column's bins gathered into groups, so that a model can treat each group as one value.
import { type Attribute, groupedAxis } from '@blindmeans/engine/attributes';
import { largest } from '@blindmeans/numerics/vectors';

/** The group of each bin. They are numbered from 0, and none is empty. */
export type Groups = readonly number[];

export interface Grouping {
  readonly groups: Groups;
  /** Each bin's part of its group. */
  readonly shares: readonly number[];
}

/** What a marginal needs of a column, grouped or not. */
export type Variable = Pick<Attribute, 'axis' | 'size'>;

export function groupCount(groups: Groups): number {
  return largest(groups) + 1;
}

export function groupedVariable({ axis, size }: Variable, groups: Groups): Variable {
  if (groups.every((group, bin) => group === bin)) return { axis, size };
  return { axis: groupedAxis(axis, groups), size: groupCount(groups) };
}

/** Numbers the different keys in the order in which they first appear. */
export function groupsByKey(keys: readonly unknown[]): number[] {
  const numbers = new Map<unknown, number>();
  return keys.map((key) => {
    const group = numbers.get(key) ?? numbers.size;
    numbers.set(key, group);
    return group;
  });
}

export function membersOf(groups: Groups): number[][] {
  const members = Array.from({ length: groupCount(groups) }, (): number[] => []);
  groups.forEach((group, bin) => members[group].push(bin));
  return members;
}

export function evenGrouping(groups: Groups): Grouping {
  const members = membersOf(groups);
  return { groups, shares: groups.map((group) => 1 / members[group].length) };
}

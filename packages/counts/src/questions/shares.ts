// From a question to the share of each bin, and of each cell, that it asks for.
import type { Attribute } from '@blindmeans/engine/attributes';
import { type Condition, conditionsOf } from '@blindmeans/engine/conditions';
import type { Question } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { type Column, isNumeric } from '@blindmeans/table/column';

export function checkLevel(level: number): void {
  if (!(level > 0 && level < 1)) throw new InputError(`The level must be between 0 and 1, not ${level}.`);
}

/** The conditions of a question that asks for a count. */
export function countConditions(columns: readonly Column[], { where, given, level }: Question): Condition[] {
  checkLevel(level);
  if (given && Object.keys(given).length > 0) {
    throw new InputError('This result holds counts, not probabilities. Ask for two counts and divide them.');
  }
  return conditionsOf(columns, where);
}

export interface BinShares {
  /** By attribute. One that has no condition has all ones. */
  readonly shares: Float64Array[];
  /** 1 for the bins whose every value meets the condition, and for those where any may. */
  readonly inside: Float64Array[];
  readonly touched: Float64Array[];
  /** Whether those are the same, so that the answer needs no guess at a bin's inside. */
  readonly whole: boolean;
}

export function binShares(
  columns: readonly Column[],
  attributes: readonly Attribute[],
  conditions: readonly Condition[],
): BinShares {
  const shares: Float64Array[] = attributes.map(({ size }) => new Float64Array(size).fill(1));
  const [inside, touched] = [[...shares], [...shares]];
  let whole = true;
  for (const condition of conditions) {
    const c = condition.column;
    shares[c] = attributes[c].coverage(condition);
    [inside[c], touched[c]] = reachOf(columns[c], attributes[c], condition);
    whole &&= inside[c].every((flag, bin) => flag === touched[c][bin]);
  }
  return { shares, inside, touched, whole };
}

function reachOf(column: Column, attribute: Attribute, condition: Condition): [Float64Array, Float64Array] {
  const coverage = attribute.coverage(condition);
  const inside = coverage.map((share) => Number(share === 1));
  const touched = coverage.map((share) => Number(share > 0));
  if ('low' in condition && isNumeric(column) && !column.integer) {
    // One real number takes no share of its bin, though many records may have it.
    const { min = -Infinity, max = Infinity } = column;
    for (const end of [condition.low, condition.high])
      if (end >= min && end <= max) touched[attribute.codeOf(end)] = 1;
  }
  return [inside, touched];
}

/** The product of one share from each list, for every cell of a row-major table. */
export function cellShares(shares: readonly ArrayLike<number>[]): Float64Array {
  let cells = Float64Array.of(1);
  for (const along of shares) {
    const next = new Float64Array(cells.length * along.length);
    for (let i = 0; i < cells.length; i++) {
      if (cells[i] !== 0)
        for (let j = 0; j < along.length; j++) next[i * along.length + j] = cells[i] * along[j];
    }
    cells = next;
  }
  return cells;
}

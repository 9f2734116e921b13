// Counts and conditional probabilities from any model of the rows.
import { type Condition, conditionsOf } from '@blindmeans/engine/conditions';
import type { Answerer } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { clamp } from '@blindmeans/numerics/vectors';
import type { Column } from '@blindmeans/table/column';
import type { EncodedRow } from '@blindmeans/table/encoded';
import type { Domain } from './domain.ts';

/** For some columns, the share of each bin that counts. */
export type Coverage = ReadonlyMap<number, Float64Array>;

const NO_INTERVAL =
  'This is read from a fitted model. Its error comes from what the model leaves out as well as from noise, so no interval is valid.';

export const IMPOSSIBLE_CONDITION =
  'The model gives the "given" condition a probability of 0, so nothing follows from it.';

/** `probability` is the model's chance that a record meets the coverage; `total` its number of records. */
export function modelAnswerer(
  { columns, attributes }: Domain,
  total: number,
  probability: (coverage: Coverage) => number,
): Answerer {
  return conditionAnswerer(columns, total, (conditions) =>
    probability(new Map(conditions.map((all) => [all.column, attributes[all.column].coverage(all)]))),
  );
}

/** The same for a model without bins. `probability` is given at most one condition on each column. */
function conditionAnswerer(
  columns: readonly Column[],
  total: number,
  probability: (conditions: readonly Condition[]) => number,
): Answerer {
  const chance = (conditions: readonly Condition[]): number => {
    const byColumn = new Map<number, Condition>();
    for (const condition of conditions)
      byColumn.set(condition.column, both(condition, byColumn.get(condition.column)));
    return probability([...byColumn.values()]);
  };
  return ({ where, given }) => {
    const premises = conditionsOf(columns, given ?? {});
    const joint = chance([...conditionsOf(columns, where), ...premises]);
    if (!given) return { estimate: total * joint, interval: null, note: NO_INTERVAL };
    const evidence = chance(premises);
    if (!(evidence > 0)) throw new InputError(IMPOSSIBLE_CONDITION);
    return { estimate: clamp(joint / evidence, 0, 1), interval: null, note: NO_INTERVAL };
  };
}

/** Answers from rows drawn from a model, which stand for `total` records. */
export function rowsAnswerer(
  columns: readonly Column[],
  total: number,
  rows: readonly EncodedRow[],
): Answerer {
  const meetsAll = (row: EncodedRow, conditions: readonly Condition[]): boolean =>
    conditions.every((condition) => meetsCondition(condition, Number(row[condition.column])));
  return conditionAnswerer(
    columns,
    total,
    (conditions) => rows.filter((row) => meetsAll(row, conditions)).length / rows.length,
  );
}

export function meetsCondition(condition: Condition, cell: number): boolean {
  return 'codes' in condition
    ? condition.codes.includes(cell)
    : cell >= condition.low && cell <= condition.high;
}

/** Multiplying two coverages would count a partly covered bin's share twice. */
function both(a: Condition, b: Condition | undefined): Condition {
  if (b && 'codes' in a && 'codes' in b)
    return { ...a, codes: a.codes.filter((code) => b.codes.includes(code)) };
  if (b && 'low' in a && 'low' in b)
    return { ...a, low: Math.max(a.low, b.low), high: Math.min(a.high, b.high) };
  return a;
}

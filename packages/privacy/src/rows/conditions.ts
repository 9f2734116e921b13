// Which of a holder's rows a run is about. Whether a row meets a condition depends on that row alone.
import { InputError } from '@blindmeans/errors/index';
import { type Column, isCategorical, isList, isNumeric } from '@blindmeans/table/column';
import { formatCell } from '@blindmeans/table/format-cell';
import { MAX_MAGNITUDE } from '@blindmeans/table/schema';
import { z } from 'zod';
import type { Budget } from '../accounting/budget.ts';

export const MAX_CONDITIONS = 100;

const column = z.int().min(0);

/** A gap meets no condition. */
const conditionSchema = z.union([
  /** Both ends are included. */
  z.strictObject({ column, low: z.number(), high: z.number() }),
  /** Any of these categories. */
  z.strictObject({ column, codes: z.array(z.int().min(0)).min(1).readonly() }),
]);

export const conditionsSchema = z.array(conditionSchema).min(1).max(MAX_CONDITIONS);

export type RowCondition = z.infer<typeof conditionSchema>;

/** `columns` are the holder's, not only the run's. */
export function checkConditions(
  conditions: readonly RowCondition[],
  columns: readonly Column[],
  { distance }: Budget,
): void {
  // A short move could carry a record across a condition's edge, which adds or removes it.
  if (distance !== undefined && conditions.length > 0)
    throw new InputError('Distance-based privacy cannot be combined with conditions on the rows.');
  for (const condition of conditions) {
    const tested = columns.at(condition.column);
    const fits =
      tested !== undefined &&
      ('codes' in condition
        ? isCategorical(tested) && condition.codes.every((code) => code < tested.values.length)
        : isNumeric(tested));
    if (!fits) throw new InputError('A condition on the rows does not fit its column.');
  }
}

/** A checked condition as people write it: `age=30:39`, `age=65:` or `region=north,south`. */
export function conditionText(condition: RowCondition, columns: readonly Column[]): string {
  const tested = columns[condition.column];
  const text = (value: number): string =>
    isList(tested) || Math.abs(value) >= MAX_MAGNITUDE ? '' : formatCell(tested, value);
  if ('codes' in condition) return `${tested.name}=${condition.codes.map(text).join(',')}`;
  const { low, high } = condition;
  return `${tested.name}=${low === high ? text(low) : `${text(low)}:${text(high)}`}`;
}

// The error of a result's answers to random questions. Not private.
import { type Condition, conditionsOf } from '@blindmeans/engine/conditions';
import { columnIndex } from '@blindmeans/engine/prepare';
import type { Answerer, Where } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { type Random, seededRandom } from '@blindmeans/numerics/random';
import { mean } from '@blindmeans/numerics/vectors';
import { type Column, isCategorical, isNumeric } from '@blindmeans/table/column';
import { valuesWithGaps } from '@blindmeans/table/encoded';
import type { Table } from '@blindmeans/table/table';
import { quantilesOf } from './quantile-bins.ts';

const QUESTIONS = 100;
const PERCENTILES = 100;
const LEVEL = 0.95;

/**
 * Each question is about one or two columns, and a range runs between two of the real rows' percentiles.
 * Those that the result cannot answer are left out.
 */
export function countError(
  table: Table,
  columns: readonly Column[],
  answer: Answerer,
): Record<string, number> {
  const random = seededRandom(0, 'scoring');
  const percentiles = new Map(
    columns
      .filter(isNumeric)
      .map(({ name }) => [name, quantilesOf(table, columnIndex(table.columns, name), PERCENTILES)]),
  );
  const errors: number[] = [];
  const covered: number[] = [];
  for (let asked = 0; asked < QUESTIONS; asked++) {
    const chosen = random.shuffle([...columns]).slice(0, 1 + random.below(2));
    const where: Where = Object.fromEntries(
      chosen.map((column) => [column.name, randomValues(column, percentiles.get(column.name) ?? [], random)]),
    );
    try {
      const { estimate, interval } = answer({ where, level: LEVEL });
      const truth = trueCount(table, conditionsOf(table.columns, where));
      errors.push(Math.abs(estimate - truth));
      if (interval) covered.push(Number(interval[0] <= truth && truth <= interval[1]));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return {
    ...(errors.length > 0 && { meanAbsoluteError: mean(errors) }),
    ...(covered.length > 0 && { intervalCoverage: mean(covered) }),
  };
}

function randomValues(column: Column, percentiles: readonly number[], random: Random): (string | number)[] {
  if (isCategorical(column)) return [column.values[random.below(column.values.length)]];
  if (!isNumeric(column)) return [column.symbols[random.below(column.symbols.length)]];
  const ends = [column.min ?? 0, ...percentiles, column.max ?? 0];
  return [0, 1].map(() => ends[random.below(ends.length)]).sort((a, b) => a - b);
}

/** For a list column, the number of times that the symbol occurs. */
function trueCount({ columns, blocks }: Table, conditions: readonly Condition[]): number {
  let total = 0;
  for (const block of blocks) {
    const counts = block.weights?.slice() ?? new Float64Array(block.length).fill(1);
    for (const condition of conditions) {
      const column = columns[condition.column];
      if (isNumeric(column) || isCategorical(column)) {
        const [low, high] =
          'codes' in condition ? [condition.codes[0], condition.codes[0]] : [condition.low, condition.high];
        const values = valuesWithGaps(block, condition.column);
        for (let r = 0; r < counts.length; r++) if (!(values[r] >= low && values[r] <= high)) counts[r] = 0;
      } else if ('codes' in condition) {
        const { starts, symbols } = block.lists(condition.column);
        for (let r = 0; r < counts.length; r++) {
          let found = 0;
          for (let i = starts[r]; i < starts[r + 1]; i++) found += Number(symbols[i] === condition.codes[0]);
          counts[r] *= found;
        }
      }
    }
    total += counts.reduce((a, b) => a + b, 0);
  }
  return total;
}

// Questions that reach beyond a column's bounds. The run counted values out there as lying on the bounds.
import { cutAbove } from '@blindmeans/engine/bins/line';
import { conditionsOf } from '@blindmeans/engine/conditions';
import type { StoredResult } from '@blindmeans/engine/result';
import { foundBounds } from '@blindmeans/engine/survey/stages';
import type { Answerer, Estimate, Question, Where } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { clamp } from '@blindmeans/numerics/vectors';
import { type NumericColumn, isNumeric } from '@blindmeans/table/column';
import { limitsOf } from '@blindmeans/table/encode/admit';
import { formatCell } from '@blindmeans/table/format-cell';

type Range = readonly [number, number];

/** A condition with an end beyond the bounds: the clipped values that surely meet it, and those that may. */
interface Overreach {
  readonly column: NumericColumn;
  readonly surely: Range;
  readonly possibly: Range;
}

/** Widens an interval, so that it holds wherever the clipped values really lie, and says so. */
export function mindingBounds(answerer: Answerer, result: StoredResult): Answerer {
  return (question) => {
    const answer = answerer(question);
    const overreaches = [question.where, question.given ?? {}].flatMap((part) => overreachesOf(part, result));
    if (overreaches.length === 0) return answer;
    const bounds = overreaches.map(
      ({ column }) =>
        `"${column.name}" to ${limitsOf(column)
          .map((end) => formatCell(column, end))
          .join(':')}`,
    );
    const note = `The run clipped ${[...new Set(bounds)].join(' and ')}, so the estimate knows nothing of values beyond that.`;
    const interval = answer.interval && widened(answerer, question, overreaches, answer.interval);
    return {
      estimate: answer.estimate,
      interval,
      ...(interval && answer.covers && { covers: answer.covers }),
      note: answer.note ? `${answer.note} ${note}` : note,
    };
  };
}

/** Declared bounds are trusted to hold the values, unless the question asks only for others. */
function overreachesOf(where: Where, result: StoredResult): Overreach[] {
  return Object.entries(where).flatMap(([name, wanted]) => {
    const column = result.columns.find((each) => each.name === name);
    if (!column || !isNumeric(column)) return [];
    const [condition] = conditionsOf([column], { [name]: wanted });
    if ('codes' in condition) return [];
    const [{ low, high }, [min, max]] = [condition, limitsOf(column)];
    const outside = low > max || high < min;
    const [under, over] = [low < min && low > -Infinity, high > max && high < Infinity];
    if (!outside && !((under || over) && foundBounds(result))) return [];
    const surely: Range = [under ? cutAbove(column, min) : low, over ? -cutAbove(column, -max) : high];
    return [
      {
        column,
        surely: outside ? [Infinity, -Infinity] : surely,
        possibly: [clamp(low, min, max), clamp(high, min, max)],
      },
    ];
  });
}

/** One side of each of two intervals, so the level stays the same. */
function widened(
  answerer: Answerer,
  question: Question,
  overreaches: readonly Overreach[],
  own: Range,
): Estimate['interval'] {
  const intervalFor = (kind: 'surely' | 'possibly'): Estimate['interval'] => {
    if (overreaches.some((overreach) => overreach[kind][0] > overreach[kind][1])) return [0, 0];
    const ranges = Object.fromEntries(
      overreaches.map((overreach) => [overreach.column.name, overreach[kind]]),
    );
    return answerer({ ...question, where: { ...question.where, ...ranges } }).interval;
  };
  try {
    const [least, most] = question.given ? [] : [intervalFor('surely'), intervalFor('possibly')];
    return least && most ? [Math.min(own[0], least[0]), Math.max(own[1], most[1])] : null;
  } catch (error) {
    // Some results answer only the questions that they were run with.
    if (error instanceof InputError) return null;
    throw error;
  }
}

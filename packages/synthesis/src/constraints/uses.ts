// Rows and answers that keep to a result's constraints.
import { conditionsOf } from '@blindmeans/engine/conditions';
import type { Result } from '@blindmeans/engine/result';
import type { Answerer, Sampler } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { validate } from '@blindmeans/errors/validate';
import { type Random, seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { type Column, isBounded } from '@blindmeans/table/column';
import { rowsAnswerer } from '../marginals/answer.ts';
import { codeSampler, domainOf } from '../marginals/domain.ts';
import { mendRows } from './mend.ts';
import { type Rule, breaks, columnsOf, constraintsSchema, isInequality, isStrict, rulesOf } from './rules.ts';

/** A broken row needs others to trade with, so never fewer than this are drawn. */
const LEAST_DRAW = 2048;

/** Sampling gives up when it has drawn this many rows for each one that could be kept. */
const MOST_DRAWS_PER_ROW = 100;

/** Questions are answered from this many rows, or fewer if they are wide. */
const ANSWER_ROWS = 100_000;
const ANSWER_CELLS = 4_000_000;

const TRIAL_BINS = 64;
const CHECKED_ROWS = 5000;
const TOLERATED_MISS = 0.05;

/** Those that every row must meet. */
export function strictRulesOf({ options, columns }: Pick<Result, 'options' | 'columns'>): Rule[] {
  const constraints = validate(constraintsSchema, options.constraints ?? [], "The result's constraints");
  return rulesOf(constraints, columns).flat().filter(isStrict);
}

export function constrainedSampler(sampler: Sampler, rules: readonly Rule[]): Sampler {
  if (rules.length === 0) return sampler;
  return {
    ...sampler,
    rows(count, random, table) {
      let kept: number[][] = [];
      for (let drawn = 0; kept.length < count;) {
        if (drawn > MOST_DRAWS_PER_ROW * (kept.length + 100))
          throw new InputError(
            'Hardly any rows of this model can meet its constraints. Check that they can all hold at once.',
          );
        const rows = sampler.rows(Math.max(LEAST_DRAW, count - kept.length), random, table);
        drawn += rows.length;
        const cells = rows.map((row) => Array.from(row, Number));
        kept = kept.concat(mendRows(cells, rules, sampler.columns, random));
      }
      return kept.slice(0, count);
    },
  };
}

/** Mending changes only the rules' own columns, so the model itself answers for the others. */
export function constrainedAnswerer(model: Answerer, sampler: Sampler, rules: readonly Rule[]): Answerer {
  const { columns } = sampler;
  const ruled = new Set(rules.flatMap(columnsOf));
  const count = Math.min(ANSWER_ROWS, Math.ceil(ANSWER_CELLS / columns.length));
  let fromRows: Answerer | undefined;
  return (question) => {
    const asked = [question.where, question.given ?? {}].flatMap((part) => conditionsOf(columns, part));
    if (!asked.some(({ column }) => ruled.has(column))) return model(question);
    if (!fromRows) {
      const rows = constrainedSampler(sampler, rules).rows(count, seededRandom(0, 'answers'), 0);
      fromRows = rowsAnswerer(columns, model({ where: {}, level: question.level }).estimate, rows);
    }
    const answer = fromRows(question);
    return { ...answer, note: `${answer.note} It was counted in ${count} rows that meet the constraints.` };
  };
}

/** A warning for each constraint, given as its rules, that the model's own rows are far from meeting. */
export function missesOf(unmended: Sampler, constraints: readonly Rule[][], random: Random): string[] {
  const rows = unmended.rows(CHECKED_ROWS, random, 0).map((row) => Array.from(row, Number));
  return constraints.flatMap((rules, i) => {
    const share = rows.filter((row) => !rules.some((rule) => breaks(rule, row))).length / rows.length;
    const wanted = isInequality(rules[0]) ? rules[0].share : 1;
    if (Math.abs(share - wanted) <= TOLERATED_MISS) return [];
    const remedy =
      wanted === 1
        ? ' Sampling mends the others, so how its columns differ owes more to the rule than to the data.'
        : '';
    return `Constraint ${i + 1} holds for ${Math.round(100 * share)}% of the fitted rows, not ${Math.round(100 * wanted)}%.${remedy}`;
  });
}

/** For a plan: refuses rules that contradict each other, as shown by rows spread over the declared bounds. */
export function demandSatisfiable(rules: readonly Rule[], columns: readonly Column[]): void {
  const testable = rules.filter((rule) => columnsOf(rule).every((column) => isBounded(columns[column])));
  if (testable.length === 0) return;
  const ruled = new Set(testable.flatMap(columnsOf));
  const domain = domainOf(
    columns.map((column, c) => (ruled.has(c) ? column : { name: column.name, min: 0, max: 0 })),
    TRIAL_BINS,
  );
  const random = seededRandom(0, 'constraints');
  const even = codeSampler(domain, 1, (count) =>
    domain.sizes.map((size) => range(count).map(() => random.below(size))),
  );
  const rows = even.rows(LEAST_DRAW, random, 0).map((row) => Array.from(row, Number));
  const isWhole = (row: readonly number[]): boolean => !row.some(Number.isNaN);
  if (mendRows(rows, testable, columns, random).some(isWhole)) return;
  throw new InputError('No row was found that meets all the constraints. Check that they can hold at once.');
}

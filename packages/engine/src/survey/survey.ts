// One private survey of the columns: kinds, gaps, bounds and distributions, bought with part of the run's budget.
//
// Every query is a count, or a histogram or sum of squares of one column, and depends only on earlier noisy
// answers. So does the number of queries, and the curator holds their shares within the budget.
import { sum } from '@blindmeans/numerics/vectors';
import { type Curator, EVERY_ROW, type MeasureOptions, commonTexts } from '@blindmeans/privacy/mechanism';
import { type BoundedColumn, type Column, isBounded, isCategorical, isList } from '@blindmeans/table/column';
import type { OpenRun } from '../site.ts';
import { type Allowance, COUNT_SHARE, MOST_HISTOGRAM_SHARE, allowanceFor } from './allowance.ts';
import { checkRowCount } from './enough-rows.ts';
import type { Finding } from './finding.ts';
import { Looks, type Study } from './looks.ts';
import { BOUNDS_STAGE, SURVEY_STAGE } from './stages.ts';
import { categoriesOf, studyCategories } from './study-categories.ts';
import { studyNumbers } from './study-numbers.ts';

/** What a mechanism wants to know, beyond the bounds of the columns that declare none. */
export interface SurveyPlan {
  /** Whose distributions or shares to measure too. Either needs the second edition of the queries. */
  readonly distributions?: 'undeclared' | 'all';
  /** Rows with gaps take part, each in the columns where it has values. This also needs the second edition. */
  readonly gaps?: boolean;
  /** These columns are compared by their logs. */
  readonly log?: readonly string[];
  /** An earlier result has these columns' bounds, so they are not looked at. */
  readonly known?: readonly BoundedColumn[];
  /** Of these it needs only kinds and first bounds. It measures them itself, and allows for what lies beyond. */
  readonly profiled?: readonly string[];
}

export interface SurveyRequest extends SurveyPlan {
  /** The names of the columns that nobody asked for, and that may be left out. */
  readonly optional: ReadonlySet<string>;
  /** The names of those that become categories if they hold text. */
  readonly mayBeText: ReadonlySet<string>;
  /** Only some rows meet the run's conditions. */
  readonly filtered: boolean;
  /** What the records are called, if not rows. */
  readonly noun?: string;
}

/** Rounds past the allowance, for the few columns whose bounds had to be widened. */
const SPARE_ROUNDS = 3;

/** A category must pass about 6.5 deviations, so finding them gets more than a histogram, and at least this in all. */
const CATEGORIES_OVER_HISTOGRAM = 2;
const LEAST_CATEGORIES_SHARE = 0.04;

/** The columns, with those that are known already in place of their declarations. */
export function withKnown(columns: readonly Column[], { known = [] }: SurveyPlan = {}): Column[] {
  const byName = new Map(known.map((column) => [column.name, column]));
  return columns.map((column) => byName.get(column.name) ?? column);
}

/** A finding for each of the curator's columns. It spends nothing if there is nothing to find. */
export async function surveyColumns(run: OpenRun, request: SurveyRequest): Promise<Finding[]> {
  const { curator } = run;
  const { distributions, gaps = false, known: earlier = [], profiled = [] } = request;
  const settled = new Set([...profiled, ...earlier.map(({ name }) => name)]);
  const studied = (column: Column): boolean =>
    !isBounded(column) || (distributions === 'all' && !isList(column) && !settled.has(column.name));
  const columns = withKnown(curator.columns, request);
  if (!columns.some(studied))
    return columns.filter(isBounded).map((column) => ({ column, kind: 'declared' }));

  const options = {
    stage: distributions ? SURVEY_STAGE : BOUNDS_STAGE,
    ...(gaps && { rows: EVERY_ROW }),
  };
  const [count] = await curator.measure([{ query: { kind: 'count' }, share: COUNT_SHARE }], options);
  checkRowCount(
    curator,
    columns,
    count,
    request.optional.size > 0,
    request.filtered ? ' among those that meet the conditions' : '',
    request.noun,
  );
  const allowance = allowanceFor(
    curator,
    columns.filter(studied).length,
    Math.max(count.values[0], count.deviation),
  );

  const study = (column: Column, index: number): Study<Finding> => {
    const looks = new Looks(allowance, gaps);
    if (isList(column) || (isBounded(column) && !studied(column))) return known({ column, kind: 'declared' });
    if (isCategorical(column)) return studyCategories(index, column, looks);
    const [log, optional] = [request.log?.includes(column.name) === true, request.optional.has(column.name)];
    return studyNumbers({ index, column, log, optional, distribution: distributions !== undefined }, looks);
  };
  const rounds = allowance.rounds + (distributions ? SPARE_ROUNDS : 0);
  const findings = await runStudies(curator, columns.map(study), allowance, rounds, options);

  const { central, recode } = run;
  const texts = [...findings.keys()].filter(
    (c) => findings[c].kind === 'text' && request.mayBeText.has(columns[c].name),
  );
  if (!central || !recode) return findings;
  const share = Math.max(CATEGORIES_OVER_HISTOGRAM * allowance.share, LEAST_CATEGORIES_SHARE / texts.length);
  for (const index of texts) {
    const column = categoriesOf(
      columns[index].name,
      await central.release(commonTexts(index), share, 'finding categories'),
    );
    if (column.values.length === 1) continue;
    recode(index, column);
    [findings[index]] = await runStudies(curator, [study(column, index)], allowance, 1, options);
  }
  return findings;
}

// oxlint-disable-next-line require-yield -- there is nothing to ask
function* known(finding: Finding): Study<Finding> {
  return finding;
}

/** Gives each study its histograms, all in the same rounds, until they are done or the allowance is used up. */
async function runStudies(
  curator: Curator,
  studies: readonly Study<Finding>[],
  allowance: Allowance,
  rounds: number,
  options: MeasureOptions,
): Promise<Finding[]> {
  let steps = studies.map((study) => study.next());
  let left = MOST_HISTOGRAM_SHARE * (1 + 1e-9);
  for (let round = 0; steps.some((step) => !step.done); round++) {
    const requests = steps
      .flatMap((step) => (step.done ? [] : step.value))
      .map(({ query, weight }) => ({ query, share: weight * allowance.share }));
    left -= sum(requests.map(({ share }) => share));
    const answers = round < rounds && left >= 0 ? await curator.measure(requests, options) : undefined;
    let next = 0;
    steps = steps.map((step, i) =>
      step.done
        ? step
        : studies[i].next(answers?.slice(next, (next += step.value.length)).map(({ values }) => values)),
    );
  }
  return steps.flatMap((step) => (step.done ? [step.value] : []));
}

// Which marginals NAPSU-MQ measures. Its cost grows with the cube of their cells and with the junction tree's size.
import { InputError } from '@blindmeans/errors/index';
import { range } from '@blindmeans/numerics/vectors';
import type { Column } from '@blindmeans/table/column';
import { type Scope, contains } from '../graph/factor.ts';
import { plannedSizes } from '../marginals/domain.ts';
import { type Workload, workloadScopes } from '../marginals/options.ts';
import { binsThatFit, workloadCells } from '../optimisation/default-sizes.ts';
import { workOfPass } from './log-linear.ts';

const MAX_CELLS = 1000;

/** Steps of arithmetic in one gradient: about a second's worth, and what a default is kept within. */
const MAX_WORK = 4e8;
const COMFORTABLE_WORK = 8e6;

const BINS = [4, 10] as const;
const MOST_CELLS_FOR_TRIPLES = 100;
const MOST_COLUMNS_FOR_PAIRS = 12;

function workOf(scopes: readonly Scope[], sizes: readonly number[]): number {
  const cells = workloadCells(scopes, sizes);
  return cells > MAX_CELLS ? Infinity : cells ** 3 / 3 + cells * workOfPass(scopes, sizes);
}

export function gradientSeconds(scopes: readonly Scope[], sizes: readonly number[]): number {
  return workOf(scopes, sizes) / MAX_WORK;
}

export function isTractable(scopes: readonly Scope[], sizes: readonly number[]): boolean {
  return workOf(scopes, sizes) <= MAX_WORK;
}

export interface Choice {
  readonly scopes: readonly Scope[];
  readonly bins: number;
  readonly warning?: string;
}

/** With no workload: all triples, all pairs, or each column with the next, whichever is the first to fit. */
export function chooseMarginals(columns: readonly Column[], workload?: Workload, givenBins?: number): Choice {
  const choiceOf = (scopes: readonly Scope[]): Choice => ({
    scopes,
    bins: givenBins ?? binsThatFit(columns, BINS, (sizes) => workOf(scopes, sizes) <= COMFORTABLE_WORK),
  });
  const sizesOf = ({ bins }: Choice): number[] => plannedSizes(columns, bins);
  const choice = workload ? choiceOf(workloadScopes(columns, workload)) : byDefault();
  const cells = workloadCells(choice.scopes, sizesOf(choice));
  if (!isTractable(choice.scopes, sizesOf(choice))) {
    const problem =
      cells > MAX_CELLS
        ? `have ${cells} cells, and the limit is ${MAX_CELLS}`
        : 'link too many columns in cycles';
    throw new InputError(
      `The marginals ${problem}. Name fewer or smaller ones in the workload, or use mst if you need no intervals.`,
    );
  }
  // A marginal within another tells nothing new of the model, and would thin the budget.
  const within = (scope: Scope): boolean =>
    choice.scopes.some((other) => other !== scope && contains(other, scope));
  return { ...choice, scopes: choice.scopes.filter((scope) => !within(scope)) };

  function byDefault(): Choice {
    if (columns.length <= MOST_COLUMNS_FOR_PAIRS) {
      const [pairs, triples] = [2, 3].map((width) => choiceOf(workloadScopes(columns, undefined, width)));
      if (workloadCells(triples.scopes, sizesOf(pairs)) <= MOST_CELLS_FOR_TRIPLES)
        return { ...triples, bins: pairs.bins };
      if (columns.length <= 2 || workOf(pairs.scopes, sizesOf(pairs)) <= COMFORTABLE_WORK) return pairs;
    }
    return {
      ...choiceOf(range(columns.length - 1).map((column) => [column, column + 1])),
      warning:
        'All pairs would be too many, so each column was measured only with its neighbours. Name the marginals that your analysis needs in a workload.',
    };
  }
}

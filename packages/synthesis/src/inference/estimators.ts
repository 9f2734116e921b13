// The ready analyses, each as a function of one table's counts over the columns that it reads.
import { conditionsOf } from '@blindmeans/engine/conditions';
import { columnIndex, columnIndices } from '@blindmeans/engine/prepare';
import type { Where } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { cellCount, codesOfCell } from '@blindmeans/numerics/row-major';
import { dot, product, range, sum } from '@blindmeans/numerics/vectors';
import { isCategorical, isNumeric } from '@blindmeans/table/column';
import type { Scope } from '../graph/factor.ts';
import { type Domain, isCoarse } from '../marginals/domain.ts';
import { doubtAboutBins } from '../napsu-mq/uses.ts';
import { binEnds, binMiddles } from '../optimisation/bin-middles.ts';
import { lowerTimes } from '../posterior/triangular.ts';
import type { TableEstimate } from './combine.ts';
import { fitLogistic } from './logistic.ts';

export interface Estimator {
  readonly scope: Scope;
  readonly names: readonly string[];
  readonly doubts: readonly (string | undefined)[];
  /** How far below and above its estimate the truth may be, for where the values lie within their bins. */
  slack?(counts: Float64Array): readonly [number, number];
  /** One for each name; undefined where this table says next to nothing. */
  estimate(counts: Float64Array): (TableEstimate | undefined)[];
}

const MAX_CELLS = 50_000;
const MAX_COEFFICIENTS = 100;

/** The paper's mark of a coefficient that a table does not determine, for features between 0 and 1. */
const USELESS_VARIANCE = 1000;

function cellsOf(scope: Scope, { sizes }: Domain): number[][] {
  const cells = cellCount(scope, sizes);
  if (cells > MAX_CELLS)
    throw new InputError(
      `The analysis spans ${cells} combinations of values, and the limit is ${MAX_CELLS}.`,
    );
  const shape = scope.map((column) => sizes[column]);
  return range(cells).map((cell) => codesOfCell(shape, cell));
}

/** Over the cells whose value is not NaN. */
function average(withGaps: Float64Array): Estimator['estimate'] {
  const values = withGaps.map((value) => value || 0);
  return (all) => {
    const counts = all.map((count, cell) => (Number.isNaN(withGaps[cell]) ? 0 : count));
    const n = sum(counts);
    if (n === 0) return [undefined];
    const estimate = dot(counts, values) / n;
    return [
      {
        estimate,
        variance:
          dot(
            counts,
            values.map((value) => (value - estimate) ** 2),
          ) /
          (n * Math.max(1, n - 1)),
      },
    ];
  };
}

function doubtAboutMiddles(domain: Domain, index: number, consequence: string): string | undefined {
  return isCoarse(domain, index)
    ? `Each value of ${domain.columns[index].name} is taken as the middle of its bin, and the interval ${consequence}.`
    : undefined;
}

export function meanEstimator(domain: Domain, name: string): Estimator {
  const index = columnIndex(domain.columns, name);
  const column = domain.columns[index];
  if (!isNumeric(column))
    throw new InputError(`Column "${name}" holds categories, so it has proportions but no mean.`);
  const middles = binMiddles(column, domain.attributes[index]);
  const ends = binEnds(column, domain.attributes[index]);
  return {
    scope: [index],
    names: [name],
    doubts: [doubtAboutMiddles(domain, index, 'is widened to allow for any place in it')],
    estimate: average(middles),
    slack(counts) {
      const total = sum(counts.subarray(0, ends.length)) || 1;
      const toward = (side: 0 | 1): number =>
        sum(ends.map((own, bin) => counts[bin] * Math.abs(own[side] - middles[bin]))) / total;
      return isCoarse(domain, index) ? [toward(0), toward(1)] : [0, 0];
    },
  };
}

export function proportionEstimator(domain: Domain, where: Where): Estimator {
  const conditions = conditionsOf(domain.columns, where);
  const scope = conditions.map(({ column }) => column);
  const coverage = conditions.map((condition) => domain.attributes[condition.column].coverage(condition));
  const values = Float64Array.from(cellsOf(scope, domain), (codes) =>
    product(codes.map((code, axis) => coverage[axis][code])),
  );
  return { scope, names: ['proportion'], doubts: [doubtAboutBins(domain, where)], estimate: average(values) };
}

/** A regressor is (value - start) / span, where `values` is by the code of axis `axis`. */
interface Regressor {
  readonly name: string;
  readonly axis: number;
  readonly values: ArrayLike<number>;
  readonly start: number;
  readonly span: number;
}

const INTERCEPT: Regressor = { name: 'intercept', axis: 0, values: [1, 1], start: 0, span: 1 };

/** A number is one regressor. A category has one for each value but the first. */
function regressorsOf({ columns, attributes }: Domain, index: number, axis: number): Regressor[] {
  const column = columns[index];
  if (isCategorical(column)) {
    return column.values.slice(1).map((value, i) => ({
      name: `${column.name}=${value}`,
      axis,
      values: column.values.map((_, code) => Number(code === i + 1)),
      start: 0,
      span: 1,
    }));
  }
  const values = binMiddles(column, attributes[index]).subarray(0, attributes[index].gap);
  return [
    { name: column.name, axis, values, start: values[0], span: values[values.length - 1] - values[0] || 1 },
  ];
}

export function logisticEstimator(
  domain: Domain,
  outcome: string,
  predictors: readonly string[],
  intercept = true,
): Estimator {
  const scope = columnIndices(domain.columns, [outcome, ...predictors]);
  const gaps = scope.map((index) => domain.attributes[index].gap);
  const outcomes = gaps[0] ?? domain.sizes[scope[0]];
  if (outcomes !== 2) throw new InputError(`The outcome "${outcome}" must have 2 values, not ${outcomes}.`);
  const slopes = scope.flatMap((index, axis) => (axis === 0 ? [] : regressorsOf(domain, index, axis)));
  const regressors = intercept ? [INTERCEPT, ...slopes] : slopes.map((slope) => ({ ...slope, start: 0 }));
  if (regressors.length === 0 || regressors.length > MAX_COEFFICIENTS)
    throw new InputError(
      `A regression has from 1 to ${MAX_COEFFICIENTS} coefficients, not ${regressors.length}.`,
    );
  // As in most regressions, a row with a gap is left out.
  const cells = cellsOf(scope, domain);
  const isWhole = (codes: readonly number[]): boolean => codes.every((code, axis) => code !== gaps[axis]);
  const cases = cells.filter(isWhole).map((codes) => ({
    outcome: codes[0],
    features: regressors.map(({ axis, values, start, span }) => (values[codes[axis]] - start) / span),
  }));
  const unit = (place: number, length = 1): number[] => regressors.map((_, i) => (i === place ? length : 0));
  // From the coefficients of the scaled regressors to those in the columns' own units.
  const contrasts = regressors.map(({ span }, i) => unit(i, 1 / span));
  if (intercept) contrasts[0] = [1, ...slopes.map(({ start, span }) => -start / span)];
  return {
    scope,
    names: regressors.map(({ name }) => name),
    doubts: scope.slice(1).map((index) => doubtAboutMiddles(domain, index, 'is for that')),
    estimate(counts) {
      const { coefficients, root } = fitLogistic(
        cases,
        counts.filter((_, cell) => isWhole(cells[cell])),
      );
      const varianceOf = (contrast: number[]): number => sum(lowerTimes(root, contrast).map((x) => x * x));
      return contrasts.map((contrast, i) =>
        varianceOf(unit(i)) < USELESS_VARIANCE
          ? { estimate: dot(contrast, coefficients), variance: varianceOf(contrast) }
          : undefined,
      );
    },
  };
}

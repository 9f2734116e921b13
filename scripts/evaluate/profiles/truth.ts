// The true figures that a profile estimates, from a file's own cells, and how its margins fare against them.
import type { ColumnProfile, Figures } from '@blindmeans/clustering/profile/model';
import { mean, median, sum } from '@blindmeans/numerics/vectors';

export interface Trial {
  readonly column: string;
  readonly figure: 'mean' | 'share' | 'deviation' | 'quartile' | 'count';
  /** Both in standard deviations of the whole column, or for a share or a count as they are. */
  readonly error: number;
  readonly margin: number | null;
}

export function deviationOf(values: readonly number[]): number {
  const average = mean(values);
  return Math.sqrt(mean(values.map((x) => (x - average) ** 2)));
}

export function numbersIn(cells: readonly string[]): number[] {
  return cells
    .filter((cell) => cell.trim() !== '')
    .map(Number)
    .filter(Number.isFinite);
}

/** `groups` holds the text of the column's cells, for each group. One with no values has no true figure. */
export function trialsOf(
  column: string,
  profile: ColumnProfile,
  groups: readonly (readonly string[])[],
): Trial[] {
  if ('values' in profile) {
    const { values, estimates, margins } = profile;
    return groups.flatMap((cells, j) => {
      const named = cells
        .filter((cell) => cell !== '')
        .map((cell) => (values.includes(cell) ? cell : 'other'));
      return (named.length === 0 ? [] : values).map((value, code): Trial => {
        const share = named.filter((cell) => cell === value).length / named.length;
        return {
          column,
          figure: 'share',
          error: Math.abs(estimates[j][code] - share),
          margin: margins[j][code],
        };
      });
    });
  }
  const numbers = groups.map((cells) => numbersIn(cells).sort((a, b) => a - b));
  const spread = deviationOf(numbers.flat());
  const against = (
    figure: Trial['figure'],
    figures: Figures | undefined,
    truthOf: (sorted: readonly number[]) => number,
    unit = spread,
  ): Trial[] =>
    numbers.flatMap((sorted, j) => {
      if (!figures || sorted.length === 0) return [];
      const margin = figures.margins[j];
      const error = Math.abs(figures.estimates[j] - truthOf(sorted)) / unit;
      return [{ column, figure, error, margin: margin === null ? null : margin / unit }];
    });
  return [
    ...against('mean', profile, mean),
    ...against('count', profile.counts, ({ length }) => length, 1),
    ...against('deviation', profile.deviations, deviationOf),
    ...[0.25, 0.5, 0.75].flatMap((level, q) =>
      against('quartile', profile.quartiles?.[q], (sorted) => sorted[Math.ceil(level * sorted.length) - 1]),
    ),
  ];
}

export function isCovered({ error, margin }: Trial): boolean {
  return margin !== null && error <= margin;
}

/** A figure with no margin counts as a miss. */
export function coverage(trials: readonly Trial[]): number {
  return sum(trials.map((trial) => Number(isCovered(trial)))) / trials.length;
}

/** A figure with no margin counts as having an endless one. */
export function medianMargin(trials: readonly Trial[]): number {
  return median(trials.map(({ margin }) => margin ?? Infinity));
}

// The columns that shaped the clusters, read off the centres.
import type { StoredResult } from '@blindmeans/engine/result';
import { signedLog, valueScale } from '@blindmeans/numerics/signed-log';
import { clamp, largest, sum } from '@blindmeans/numerics/vectors';
import { type NumericColumn, isCategorical, isList, transformOf } from '@blindmeans/table/column';
import type { CentersModel } from '../points/centers-model.ts';
import { type Figure, type Reading, type Sizes, overallOf, spreadBetween, weightsOf } from './reading.ts';

export interface MeasuredCenters extends Sizes {
  readonly centers: CentersModel['centers'];
  readonly margins?: readonly (readonly number[] | null)[];
}

type Setting = Pick<StoredResult, 'columns' | 'privacy'>;

/**
 * For a method that gives no margins. One Gaussian look at n rows in d dimensions, with the whole budget, has a
 * margin of about 4 √d / (ε n) of a column's range. These methods take several looks, so this allows for six.
 */
const ROUGH_MARGIN = 10;

/** Nor is a rough figure shown more finely than this share of its range. */
const LEAST_ROUGH_MARGIN = 0.002;

/** One list for each column that was measured: a reading for a number, or one for each category. */
export function centerReadings(setting: Setting, model: MeasuredCenters): Reading[][] {
  const rough = model.margins === undefined;
  const roughShares = roughMargins(setting, model);
  const marginOf = (j: number, c: number, range: number): number | null =>
    model.margins ? (model.margins[j]?.[c] ?? null) : roughShares[j] * range;
  const drafts = setting.columns.flatMap((column, c): Reading[][] => {
    if (isList(column) || transformOf(column).unmeasured) return [];
    const common = { column: column.name, ...(rough && { rough }) };
    const cells = model.centers.map((center) => [center[c]].flat());
    if (isCategorical(column)) {
      return [
        column.values.map((category, code) => {
          const figures = cells.map((cell, j) => ({ estimate: cell[code] ?? 0, margin: marginOf(j, c, 1) }));
          const overall = overallOf(figures, model, 1);
          return { ...common, category, kind: 'share', figures, overall, deviation: 1 / 2 };
        }),
      ];
    }
    const kind = kindOfColumn(column);
    const values = cells.map(([value]) => value);
    const [min, max] = [column.min ?? Math.min(...values), column.max ?? Math.max(...values)];
    const figures = values.map((estimate, j) => {
      const figure = { estimate, margin: marginOf(j, c, max - min) };
      return kind === 'typical' ? asLogs(figure, max) : figure;
    });
    const { to } = valueScale(kind === 'typical');
    const range = to(max) - to(min);
    const deviation = (kind !== 'share' && column.transform?.deviation) || range;
    const bounds = [to(min), to(max)] as const;
    return [[{ ...common, kind, figures, overall: overallOf(figures, model, range), deviation, bounds }]];
  });
  const surveyed = setting.columns.some((column) => transformOf(column).deviation !== undefined);
  return surveyed ? drafts : withStandInDeviations(drafts, weightsOf(model));
}

function kindOfColumn({ date, integer, min, max, transform }: NumericColumn): Reading['kind'] {
  if (date) return 'date';
  if (transform?.log) return 'typical';
  const { mean = NaN, deviation = NaN } = transform ?? {};
  // Between 0 and 1, only a column that holds nothing but those two has a variance as large as this.
  const isFlag = min === 0 && max === 1 && (integer || deviation ** 2 > mean * (1 - mean) - 1e-9);
  return isFlag ? 'share' : 'mean';
}

/** A stored margin is that of the wider side: away from zero, unless the bound cuts that side short. */
function asLogs({ estimate, margin }: Figure, max: number): Figure {
  const size = Math.abs(estimate);
  if (margin === null) return { estimate: signedLog(estimate), margin };
  const cutShort = estimate + margin >= max * (1 - 1e-9) && margin < size;
  const end = cutShort ? size - margin : size + margin;
  return { estimate: signedLog(estimate), margin: Math.abs(signedLog(end) - signedLog(size)) };
}

/** As shares of a column's range. */
function roughMargins({ columns, privacy }: Setting, { sizes }: Sizes): number[] {
  const dimensions = sum(columns.map((column) => (isCategorical(column) ? column.values.length : 1)));
  // Under the distance notion the noise follows that distance, and not the ranges.
  const noise =
    privacy?.notion === 'add-remove' ? (ROUGH_MARGIN * Math.sqrt(dimensions)) / privacy.epsilon : 0;
  return sizes.map((size) => clamp(noise / Math.max(1, size), LEAST_ROUGH_MARGIN, 1));
}

/** Ranges are shrunk alike, until the column that separates best has its centres one deviation from the whole. */
function withStandInDeviations(columns: readonly Reading[][], weights: readonly number[]): Reading[][] {
  const numbers = columns.flat().filter(({ kind, deviation }) => kind !== 'share' && deviation > 0);
  const shrink = largest(numbers.map((reading) => spreadBetween(reading, weights) / reading.deviation));
  return columns.map((readings) =>
    readings.map((reading) => (shrink > 0 ? { ...reading, deviation: reading.deviation * shrink } : reading)),
  );
}

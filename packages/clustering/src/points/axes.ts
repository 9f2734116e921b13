// How much each column weighs in a distance: the axes of the box that rows become points in.
import { valueScale } from '@blindmeans/numerics/signed-log';
import { dot, largest } from '@blindmeans/numerics/vectors';
import { type Column, isCategorical, isNumeric, transformOf } from '@blindmeans/table/column';

/**
 * `bounds` stretches every column over [-1, 1]; `none` keeps the columns' own units; `standard` gives each column
 * the same variance. Each is then multiplied by its importance, and all are shrunk alike to fit the box.
 */
export type Scale = 'bounds' | 'none' | 'standard';

/** An axis runs from -extent to extent. Along a numeric one, 1 stands for `units` of its column, or of its logs. */
export type SpaceAxis =
  | {
      readonly column: number;
      readonly extent: number;
      readonly middle: number;
      readonly units: number;
      readonly log?: boolean;
    }
  | { readonly column: number; readonly extent: number; readonly category: number };

/** Two rows that differ in a category are then as far apart as a numeric column's two ends: 2 (2e)² = 2². */
const CATEGORY_EXTENT = Math.SQRT1_2;

/** Under loose bounds the lattice would be too coarse for the rows. At most 0.1% of them lie further out than this. */
const MOST_DEVIATIONS = 32;

/** A column that seems to have one category only must not weigh without limit. */
const LEAST_CATEGORY_VARIANCE = 0.01;

/** A column's values run `half` either way from `middle`, and `unit` of them count as 1. */
interface Span {
  readonly middle: number;
  readonly half: number;
  readonly unit: number;
}

/** What a length of 1 in the box is on the scale itself: in half ranges, in own units, or in standard deviations. */
export function boxUnit(columns: readonly Column[], scale: Scale): number {
  return largest(
    columns.map((column) => {
      const [{ half, unit }, { importance = 1 }] = [spanOf(column, scale), transformOf(column)];
      return scale === 'bounds' ? importance : half > 0 ? (importance * half) / unit : 0;
    }),
  );
}

export function axesOf(columns: readonly Column[], scale: Scale): SpaceAxis[] {
  const spans = columns.map((column) => spanOf(column, scale));
  const importances = columns.map((column) => transformOf(column).importance ?? 1);
  const widest = boxUnit(columns, scale);
  const axes = columns.flatMap((column, c): SpaceAxis[] => {
    const { middle, half } = spans[c];
    const units = (spans[c].unit * widest) / importances[c];
    if (isCategorical(column))
      return column.values.map((_, category) => ({ column: c, extent: half / units, category }));
    const { log } = transformOf(column);
    return half > 0
      ? [{ column: c, extent: Math.min(1, half / units), middle, units, ...(log && { log }) }]
      : [];
  });
  return axes.length > 0
    ? axes
    : [{ column: 0, extent: 0, middle: isNumeric(columns[0]) ? (columns[0].min ?? 0) : 0, units: 1 }];
}

function spanOf(column: Column, scale: Scale): Span {
  const { log, mean = 0, deviation, shares = [] } = transformOf(column);
  if (!isNumeric(column)) {
    if (scale !== 'standard') return { middle: 0, half: CATEGORY_EXTENT, unit: 1 };
    // The indicators of the categories have variances p (1 - p), which add up to this.
    const variance = Math.max(LEAST_CATEGORY_VARIANCE, 1 - dot(shares, shares));
    return { middle: 0, half: 1 / 2, unit: Math.sqrt(variance) };
  }
  const { to } = valueScale(log);
  let [low, high] = [to(column.min ?? 0), to(column.max ?? 0)];
  const standard = scale === 'standard' && deviation !== undefined && deviation > 0;
  if (standard) {
    low = Math.max(low, mean - MOST_DEVIATIONS * deviation);
    high = Math.min(high, mean + MOST_DEVIATIONS * deviation);
  }
  // Halved first, so that the widest bounds do not overflow.
  const half = high / 2 - low / 2;
  return { middle: high / 2 + low / 2, half, unit: standard ? deviation : scale === 'none' ? 1 : half };
}

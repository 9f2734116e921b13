// What every mechanism that returns centres shares: its options, its model, and how that is shown and applied.
import { InputError } from '@blindmeans/errors/index';
import type { Result } from '@blindmeans/engine/result';
import type { Labeler, SummaryTable } from '@blindmeans/engine/uses';
import { argMax, squaredDistance } from '@blindmeans/numerics/vectors';
import { MAX_ROUND_LENGTH } from '@blindmeans/privacy/mechanism';
import { type Column, isCategorical, isList, transformOf } from '@blindmeans/table/column';
import { formatCell } from '@blindmeans/table/format-cell';
import { z } from 'zod';
import { boxUnit } from './axes.ts';
import { type Center, type Point, type Scale, Space, checkSpace } from './space.ts';

export const MAX_K = 4096;

export const kOption = z.int().min(1).max(MAX_K).describe('the number of clusters');

export const scaleOption = z
  .enum(['bounds', 'none'])
  .default('bounds')
  .describe('compare columns relative to their bounds, or in their own units');

export const centersModel = z.object({
  centers: z.array(z.array(z.union([z.number(), z.array(z.number())]))).min(1),
  /** Noisy, so they may be fractional or negative. */
  sizes: z.array(z.number()),
});

export type CentersModel = z.infer<typeof centersModel>;

/** How many centres one round can carry. */
export function mostCenters(dimensions: number): number {
  return Math.floor(MAX_ROUND_LENGTH / (dimensions + 1));
}

/** Refuses, before anything is spent, k centres that these columns cannot have or one round cannot carry. */
export function checkCentersFit(columns: readonly Column[], scale: Scale, k: number): void {
  const most = mostCenters(checkSpace(columns, scale));
  if (k > most)
    throw new InputError(`With these columns one round carries at most ${most} centres, not ${k}.`);
}

export function centersModelOf(
  space: Space,
  points: readonly ArrayLike<number>[],
  sizes: ArrayLike<number>,
): CentersModel {
  return { centers: points.map((point) => space.centerOf(point)), sizes: Array.from(sizes) };
}

export function scaleOf({ options }: Pick<Result, 'options'>): Scale {
  return options.scale === 'none' || options.scale === 'standard' ? options.scale : 'bounds';
}

/** The space that a result's centres were found in, and the centres as its points. `places` are as for a Space. */
export function spaceOfResult(
  { columns, options, model }: Result<CentersModel>,
  places?: readonly number[],
): {
  space: Space;
  centers: Point[];
} {
  const fits = (center: Center): boolean =>
    center.length === columns.length &&
    center.every((cell, c) => {
      const column = columns[c];
      return typeof cell === 'number'
        ? !isCategorical(column)
        : isCategorical(column) && cell.length === column.values.length;
    });
  if (!model.centers.every(fits)) throw new InputError("The result's centres do not match its columns.");
  const space = new Space(columns, scaleOf({ options }), places);
  return { space, centers: model.centers.map((center) => space.pointOf(center)) };
}

/** The index of the nearest centre; ties go to the lowest. */
function nearestCenter(centers: readonly Point[], point: Point): number {
  let nearest = 0;
  let least = Infinity;
  for (let j = 0; j < centers.length; j++) {
    const center = centers[j];
    let squared = 0;
    for (let i = 0; i < point.length; i++) squared += (point[i] - center[i]) * (point[i] - center[i]);
    if (squared < least) {
      nearest = j;
      least = squared;
    }
  }
  return nearest;
}

/** A row's cluster is the index of its nearest centre. */
export function nearestLabeler(result: Result<CentersModel>): Labeler {
  const { space, centers } = spaceOfResult(result);
  const unit = boxUnit(result.columns, scaleOf(result));
  const fillsGaps = result.columns.every((column) => transformOf(column).fill);
  return {
    heading: 'cluster',
    columns: result.columns,
    fillsGaps,
    clusters: centers.length,
    distance(row, label) {
      const [point, center] = [space.pointOf(row, { clamped: false }), centers[Number(label)]];
      return unit * Math.sqrt(squaredDistance(point, center));
    },
    label: (row) =>
      fillsGaps && Array.prototype.every.call(row, Number.isNaN)
        ? ''
        : String(nearestCenter(centers, space.pointOf(row))),
  };
}

export function centersTable({ columns, model }: Result<CentersModel>): SummaryTable {
  return {
    header: ['cluster', 'size', ...columns.map((column) => column.name)],
    rows: model.centers.map((center, j) => [
      j,
      Math.max(0, Math.round(model.sizes[j] ?? 0)),
      ...center.map((cell, c) => shownCell(columns[c], cell)),
    ]),
  };
}

const SHARES_SHOWN = 3;

function shownCell(column: Column, cell: Center[number]): string | number {
  if (isList(column)) return '';
  if (column.transform?.unmeasured) return 'not measured';
  if (isCategorical(column)) {
    const shares = [cell].flat();
    const top = shares
      .map((share, code) => ({ share, code }))
      .filter(({ share, code }) => share >= 0.05 || code === argMax(shares))
      .sort((a, b) => b.share - a.share)
      .slice(0, SHARES_SHOWN);
    return top.map(({ share, code }) => `${column.values[code]} ${Math.round(100 * share)}%`).join(', ');
  }
  return column.date ? formatCell(column, Math.round(Number(cell))) : Number(cell);
}

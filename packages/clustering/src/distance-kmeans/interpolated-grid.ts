// One noisy grid on which each row is spread over the corners of its cell, so that a short move changes it little.
import { noisyCount } from '@blindmeans/engine/noisy-count';
import { largestWhere } from '@blindmeans/numerics/bisect';
import { range } from '@blindmeans/numerics/vectors';
import {
  type Curator,
  type InterpolatedQuery,
  movedShare,
  recordWeight,
} from '@blindmeans/privacy/mechanism';
import { binsForCells, gridPoints, idealCells } from '../grid/grid-summary.ts';
import { numericAxes } from '../steps/numeric-columns.ts';
import { type Clusters, type Task, clusterSummary } from './task.ts';

const ROW_COUNT_SHARE = 0.02;
const MOST_CELLS = 2 ** 15;

/** Nodes lighter than this many deviations of their noise are dropped. */
const LEAST_WEIGHT = 2;

export async function interpolatedGrid(curator: Curator, task: Task): Promise<Clusters> {
  const { space } = task;
  const n = Math.max(1, await noisyCount(curator, ROW_COUNT_SHARE));
  const axes = gridAxes(task, n);
  const [{ values, deviation }] = await curator.measure(
    [{ query: { kind: 'interpolated', axes }, share: curator.left }],
    { stage: 'grid weights' },
  );
  const unit = recordWeight(axes.length);
  const nodes = axes.map(({ intervals }, i) =>
    range(intervals + 1).map((node) => ((2 * node) / intervals - 1) * space.axes[i].extent),
  );
  const weights = values.map((weight) => weight / unit);
  const least = (LEAST_WEIGHT * deviation) / unit;
  return clusterSummary(
    gridPoints(nodes, weights, (weight) => weight > least),
    task,
  );
}

/** EUGkM's size, for an ε that is raised by as much as a short move lowers the sensitivity on that grid. */
function gridAxes({ space, distance, epsilon }: Task, n: number): InterpolatedQuery['axes'] {
  const axes = numericAxes(space);
  const extents = axes.map((axis) => axis.extent);
  const axesOf = (cells: number): InterpolatedQuery['axes'] =>
    binsForCells(extents, cells).map((intervals, i) => {
      const half = axes[i].extent * axes[i].units;
      // The axis of a constant column has no length.
      return {
        column: axes[i].column,
        start: axes[i].middle - half,
        width: (2 * half) / intervals || 1,
        intervals,
      };
    });
  const affordable = (cells: number): boolean => {
    const { l2 } = movedShare(axes.length, distance / Math.min(...axesOf(cells).map((axis) => axis.width)));
    return cells <= idealCells(n, (epsilon * Math.SQRT2) / l2, axes.length);
  };
  return axesOf(largestWhere(affordable, 1, MOST_CELLS));
}

// NICV: the mean squared distance from a row to its nearest centre, with each column's bounds mapped to [-1, 1].
// Worked out in doubles from the centres as a result states them, so that it shares no step with the kernels.
import type { CentersModel } from '@blindmeans/clustering/points/centers-model';
import {
  type Fit,
  type WeightedPoints,
  assign,
  fitPoints,
} from '@blindmeans/clustering/points/weighted-kmeans';
import { seededRandom } from '@blindmeans/numerics/random';
import { clamp } from '@blindmeans/numerics/vectors';
import type { BoundedNumericColumn, Column } from '@blindmeans/table/column';
import { type Table, rowCount } from '@blindmeans/table/table';

export class ScaledRows {
  readonly points: WeightedPoints;
  readonly #columns: readonly BoundedNumericColumn[];

  /** The rows, clipped to the bounds of `columns`. */
  constructor(table: Table, columns: readonly Column[] = table.columns) {
    // Benchmark sets are numeric, and have bounds by the time that they are scored.
    this.#columns = columns as readonly BoundedNumericColumn[];
    const [n, d] = [rowCount(table), columns.length];
    const coordinates = new Float64Array(n * d);
    for (let c = 0; c < d; c++) {
      let at = c - d;
      for (const block of table.blocks) {
        for (const x of block.values(c)) coordinates[(at += d)] = clamp(this.#scaled(x, c), -1, 1);
      }
    }
    this.points = { dimensions: d, coordinates, weights: new Float64Array(n).fill(1 / n) };
  }

  /** The rows given to a model's centres. The fit's cost is the NICV. */
  fitOf({ centers }: Pick<CentersModel, 'centers'>): Fit {
    const scaled = centers.flatMap((center) => center.map((x, c) => this.#scaled(Number(x), c)));
    return assign(this.points, Float64Array.from(scaled));
  }

  /** The NICV of k-means without privacy. */
  optimum(k: number, starts: number): number {
    return fitPoints(this.points, k, seededRandom(1), { starts, steps: 50 }).cost;
  }

  #scaled(x: number, column: number): number {
    const { min, max } = this.#columns[column];
    return max > min ? (2 * (x - min)) / (max - min) - 1 : 0;
  }
}

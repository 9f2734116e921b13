// Designs for the two least-squares estimators, whose errors and times do not depend on the data.
import { cellCount } from '@blindmeans/numerics/row-major';
import { range } from '@blindmeans/numerics/vectors';
import type { Design } from '../../../packages/counts/src/tables/design.ts';
import { marginsOf } from '../../../packages/counts/src/tables/margins.ts';

/** A complete tree in level order. */
export function completeTree(nodes: number, fanOut: number): Int32Array {
  return new Int32Array(nodes).map((_, node) => (node === 0 ? -1 : Math.floor((node - 1) / fanOut)));
}

/** The table over all columns and each of its margins, at every node, with variance 2. */
export function everyMargin(sizes: readonly number[], parents: Int32Array = completeTree(1, 1)): Design {
  const { all } = marginsOf({ sizes, tables: [{ axes: range(sizes.length), variances: [] }] });
  const tables = all.map(({ axes }) => ({
    axes,
    variances: [[parents.length * cellCount(axes, sizes), 2] as const],
  }));
  return { sizes, parents, tables };
}

export function determined(): never {
  throw new Error('The design leaves a leaf undetermined');
}

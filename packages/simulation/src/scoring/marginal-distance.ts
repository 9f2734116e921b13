// How far a synthetic table is from the real one. It reads the real rows, so its figures are not private.
import type { Attribute } from '@blindmeans/engine/attributes';
import { mean, product, sum } from '@blindmeans/numerics/vectors';
import { sumInto } from '@blindmeans/synthesis/graph/factor';
import { allScopes } from '@blindmeans/synthesis/marginals/options';
import { valuesWithGaps } from '@blindmeans/table/encoded';
import { type Table, rowCount } from '@blindmeans/table/table';

export type Coder = Pick<Attribute, 'size' | 'codeOf'>;

/** Marginals with more cells than this are tallied by the cells that occur. */
const DENSE_CELLS = 1 << 20;

interface CodedRows {
  readonly codes: readonly Int32Array[];
  /** Each row's part of the table. They add up to 1, or to 0 in an empty table. */
  readonly masses: Float64Array;
}

/**
 * The mean total variation distance (half the L1 distance of the proportions) between two tables' marginals:
 * all those of `marginals` columns if it is a number, or else those listed. Attribute i codes column i of both.
 */
export function marginalDistance(
  real: Table,
  synthetic: Table,
  attributes: readonly Coder[],
  marginals: number | readonly (readonly number[])[],
): number {
  const scopes =
    typeof marginals === 'number'
      ? allScopes(attributes.length, Math.min(marginals, attributes.length))
      : marginals;
  const [a, b] = [real, synthetic].map((table) => codedRows(table, attributes));
  return mean(
    scopes.map((scope) => {
      const sizes = scope.map((column) => attributes[column].size);
      const gaps = product(sizes) <= DENSE_CELLS ? denseGaps(a, b, scope, sizes) : sparseGaps(a, b, scope);
      return sum(gaps.map(Math.abs)) / 2;
    }),
  );
}

/** The mean distance of a table's pairs of columns from what they would be if the columns were independent. */
export function independentDistance(real: Table, attributes: readonly Coder[]): number {
  const { codes, masses } = codedRows(real, attributes);
  const margins = attributes.map(({ size }, column) =>
    sumInto(new Float64Array(size), masses, codes[column]),
  );
  return mean(
    allScopes(attributes.length, 2).map(([a, b]) => {
      const joint = new Map<number, number>();
      const { size } = attributes[b];
      masses.forEach((mass, r) => {
        const cell = codes[a][r] * size + codes[b][r];
        joint.set(cell, (joint.get(cell) ?? 0) + mass);
      });
      // The distance is the sum of the excesses, and only a cell that occurs can have one.
      return sum(
        Array.from(joint, ([cell, mass]) =>
          Math.max(0, mass - margins[a][Math.floor(cell / size)] * margins[b][cell % size]),
        ),
      );
    }),
  );
}

function codedRows(table: Table, attributes: readonly Coder[]): CodedRows {
  const masses = new Float64Array(rowCount(table)).fill(1);
  const codes = attributes.map(() => new Int32Array(masses.length));
  let start = 0;
  for (const block of table.blocks) {
    if (block.weights) masses.set(block.weights, start);
    attributes.forEach((attribute, column) => {
      const values = valuesWithGaps(block, column);
      for (let r = 0; r < block.length; r++) codes[column][start + r] = attribute.codeOf(values[r]);
    });
    start += block.length;
  }
  const total = sum(masses) || 1;
  return { codes, masses: masses.map((mass) => mass / total) };
}

function denseGaps(a: CodedRows, b: CodedRows, scope: readonly number[], sizes: number[]): Float64Array {
  const gaps = new Float64Array(product(sizes));
  [a, b].forEach(({ codes, masses }, side) => {
    const cells = new Int32Array(masses.length);
    scope.forEach((column, axis) => {
      const [own, size] = [codes[column], sizes[axis]];
      for (let r = 0; r < cells.length; r++) cells[r] = cells[r] * size + own[r];
    });
    for (let r = 0; r < cells.length; r++) gaps[cells[r]] += side ? -masses[r] : masses[r];
  });
  return gaps;
}

function sparseGaps(a: CodedRows, b: CodedRows, scope: readonly number[]): Float64Array {
  const gaps = new Map<string, number>();
  [a, b].forEach(({ codes, masses }, side) => {
    masses.forEach((mass, r) => {
      const cell = scope.map((column) => codes[column][r]).join();
      gaps.set(cell, (gaps.get(cell) ?? 0) + (side ? -mass : mass));
    });
  });
  return Float64Array.from(gaps.values());
}

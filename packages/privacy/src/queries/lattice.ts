// The checks that let the kernels assume a lattice, and points of it, on which nothing overflows.
import {
  type Knots,
  type Lattice,
  MAX_KNOTS,
  MAX_REACH,
  MAX_SQUARED_DIAMETER,
  slopesOf,
} from '@blindmeans/kernels/lattice';
import { largest, sum } from '@blindmeans/numerics/vectors';
import type { Column } from '@blindmeans/table/column';
import { z } from 'zod';
import { type Sensitivity, columnIndex, demand, demandScalarColumns } from './kind.ts';

export const MAX_DIMENSIONS = 8192;

/** No two points of a lattice are further apart, so a radius need not be larger. */
export const MAX_RADIUS = Math.ceil(Math.sqrt(MAX_SQUARED_DIAMETER));

const reach = z.int().min(0).max(MAX_REACH);
const gap = z.int().optional();
const knotValues = z.array(z.number().min(-1e100).max(1e100)).min(2).max(MAX_KNOTS).readonly();
const knots = z.strictObject({ xs: knotValues, ys: knotValues }).optional();

export const latticeSchema = z
  .array(
    z.union([
      z.strictObject({
        column: columnIndex,
        reach,
        center: z.number(),
        factor: z.number().min(0),
        gap,
        knots,
      }),
      z.strictObject({ column: columnIndex, reach, equals: z.number(), gap }),
    ]),
  )
  .min(1)
  .max(MAX_DIMENSIONS);

/** Copied and then checked in one loop: a schema for each of thousands of numbers would take as long as the kernel. */
export const coordinatesSchema = z.preprocess(
  (value) => (Array.isArray(value) ? (value as unknown[]).slice() : value),
  z.custom<number[]>(areCoordinates, `expected one or more whole numbers from -${MAX_REACH} to ${MAX_REACH}`),
);

function areCoordinates(value: unknown): boolean {
  if (!Array.isArray(value) || value.length === 0) return false;
  for (let i = 0; i < value.length; i++) {
    const x: unknown = value[i];
    if (!(typeof x === 'number' && Number.isInteger(x) && Math.abs(x) <= MAX_REACH)) return false;
  }
  return true;
}

export const radiusSchema = z.int().min(1).max(MAX_RADIUS);

export function checkLattice(lattice: Lattice, columns: readonly Column[]): void {
  demandScalarColumns(
    lattice.map((axis) => axis.column),
    columns,
  );
  const squaredDiameter = sum(lattice.map((axis) => (2 * axis.reach) ** 2));
  demand(squaredDiameter <= MAX_SQUARED_DIAMETER, 'the lattice is too wide for 32-bit distances');
  for (const axis of lattice) {
    demand(Math.abs(axis.gap ?? 0) <= axis.reach, "a gap's coordinate lies outside the lattice");
    demand(!('knots' in axis) || !axis.knots || rises(axis.knots), 'knots must rise');
  }
}

/** Only accuracy rests on this. Whatever the map gives, the point is then clamped. */
function rises(map: Knots): boolean {
  const { xs, ys } = map;
  return (
    xs.length === ys.length &&
    xs.every((x, i) => i === 0 || x > xs[i - 1]) &&
    slopesOf(map).every((slope) => slope >= 0 && slope < Infinity)
  );
}

/** Checks that `centers` holds whole points of the lattice, and returns how many. */
export function checkCenters(centers: readonly number[], lattice: Lattice): number {
  const d = lattice.length;
  demand(centers.length % d === 0, 'a centre lacks coordinates');
  let inside = true;
  for (let i = 0; i < d; i++) {
    const most = lattice[i].reach;
    for (let at = i; at < centers.length; at += d) inside &&= Math.abs(centers[at]) <= most;
  }
  demand(inside, 'a centre lies outside the lattice');
  return centers.length / d;
}

/** Bounds on any point of the lattice: those of a corner. */
export function pointBounds(lattice: Lattice): Sensitivity & { peak: number } {
  const reaches = lattice.map((axis) => axis.reach);
  return { l1: sum(reaches), l2: Math.sqrt(sum(reaches.map((r) => r * r))), peak: largest(reaches) };
}

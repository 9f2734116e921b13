// What `apply` adds to a row, on the command line and in the library: a label or its name, and a distance.
import { checkClusterNames } from '@blindmeans/engine/cluster-names';
import type { UsableResult } from '@blindmeans/engine/usable';
import type { Labeler } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { clamp } from '@blindmeans/numerics/vectors';
import { type Column, isNumeric } from '@blindmeans/table/column';
import { limitsOf } from '@blindmeans/table/encode/admit';
import { labelerOf } from './saved-result.ts';

export interface LabelOptions {
  /** One for each cluster, to stand in place of its number. */
  readonly names?: readonly string[];
  readonly distance?: boolean;
}

export interface Labelled {
  /** Empty for a row that has none. */
  readonly label: string;
  readonly distance?: number;
}

export interface RowLabeler extends Pick<Labeler, 'heading' | 'columns' | 'fillsGaps'> {
  labelled(row: ArrayLike<number>): Labelled;
}

export function rowLabeler(saved: UsableResult, { names, distance = false }: LabelOptions = {}): RowLabeler {
  const labeler = labelerOf(saved);
  const { heading, columns, fillsGaps, clusters } = labeler;
  const { mechanism } = saved.result;
  if (names && clusters === undefined) throw new InputError(`A ${mechanism} result has no clusters to name.`);
  if (distance && !labeler.distance)
    throw new InputError(`A ${mechanism} result has no centres to measure a distance from.`);
  const checked = names ? checkClusterNames(names, clusters ?? 0) : [];
  const nameOf = new Map(checked.map((name, j) => [String(j), name]));
  const named = (label: string): string => nameOf.get(label) ?? label;
  if (!distance)
    return { heading, columns, fillsGaps, labelled: (row) => ({ label: named(labeler.label(row)) }) };

  // A distance is for finding odd rows, so it is of the values before they are clipped. The label is the same either way.
  const limits = columns.map((column) => (isNumeric(column) ? limitsOf(column) : [-Infinity, Infinity]));
  const clipped = new Float64Array(columns.length);
  return {
    heading,
    columns: columns.map(withoutBounds),
    fillsGaps,
    labelled(row) {
      limits.forEach(
        ([low, high], c) => (clipped[c] = Number.isNaN(row[c]) ? NaN : clamp(row[c], low, high)),
      );
      const label = labeler.label(clipped);
      return label === '' ? { label } : { label: named(label), distance: labeler.distance?.(row, label) };
    },
  };
}

function withoutBounds(column: Column): Column {
  return isNumeric(column) ? { ...column, min: undefined, max: undefined } : column;
}

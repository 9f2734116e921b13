// Choosing tables, and measuring them in every layer of regions in one round.
import { columnIndices } from '@blindmeans/engine/prepare';
import { InputError, messageOf } from '@blindmeans/errors/index';
import { product, range, sum } from '@blindmeans/numerics/vectors';
import type { Accounting, Axis, Curator } from '@blindmeans/privacy/mechanism';
import type { Column } from '@blindmeans/table/column';
import { z } from 'zod';
import { laplaceNoiseOf, varianceOf } from '../intervals/laplace-noise.ts';
import type { NoiseLaw } from '../intervals/simulated-noise.ts';
import { plannedSizes } from '../questions/bins.ts';
import {
  type IntervalMethod,
  type Layout,
  TABLE_BINS,
  type TablesModel,
  checkTableSizes,
  fitTables,
  intervalMethod,
  oversize,
} from './model.ts';

const MAX_TABLES = 1000;

/** By default, the table over all columns is measured if it has at most this many cells. */
const SMALL_TABLE = 10_000;

export const tablesOption = z
  .array(z.array(z.string()))
  .min(1)
  .max(MAX_TABLES)
  .optional()
  .meta({
    file: 'json',
    description:
      'JSON: the tables to measure, as lists of columns; [] is the total ' +
      '(default: the total, each column, and the whole table if it is small or else all pairs)',
  });

export interface IntervalChoices {
  readonly law: NoiseLaw['law'];
  readonly interval?: IntervalMethod;
  readonly clip: boolean;
}

/** Also refuses an interval that is not valid for the law. */
export function tablesAccounting({ law, interval }: IntervalChoices): Accounting {
  intervalMethod(interval, law, true);
  return { kind: law === 'laplace' ? 'pure' : 'gaussian' };
}

/** The tables to measure at each of so many regions, as rising indices into `counted`. */
export function chooseTables(
  counted: readonly Column[],
  regions: number,
  workload: readonly (readonly string[])[] | undefined,
): number[][] {
  const sizes = plannedSizes(counted, TABLE_BINS);
  const shapesOf = (tables: number[][]): number[][] => tables.map((axes) => axes.map((axis) => sizes[axis]));
  const all = range(counted.length);
  const singles = [[], ...all.map((axis) => [axis])];
  const defaults = (): number[][][] => [
    ...(product(sizes) <= SMALL_TABLE ? [[...singles, all]] : []),
    [...singles, ...all.flatMap((a) => all.slice(a + 1).map((b) => [a, b]))],
  ];
  const chosen =
    workload?.map((names, i) => tableAxes(counted, names, i)) ??
    defaults().find((tables) => tables.length <= MAX_TABLES && !oversize(regions, shapesOf(tables))) ??
    singles;
  const distinct = [...new Map(chosen.map((axes) => [axes.join(), axes])).values()];
  checkTableSizes(regions, shapesOf(distinct));
  return distinct;
}

function tableAxes(counted: readonly Column[], names: readonly string[], place: number): number[] {
  try {
    return names.length === 0 ? [] : columnIndices(counted, names).sort((a, b) => a - b);
  } catch (cause) {
    throw new InputError(`The workload, table ${place + 1}: ${messageOf(cause)}`, { cause });
  }
}

/** `layers` has, for each layer of the layout's regions, the axes whose cells are its nodes. */
export async function measureTables(
  curator: Curator,
  layout: Layout,
  layers: readonly (readonly Axis[])[],
  tables: readonly (readonly number[])[],
  choices: IntervalChoices,
): Promise<Omit<TablesModel, 'levels' | 'paths'>> {
  const share = 1 / (layers.length * tables.length);
  const answers = await curator.measure(
    tables.flatMap((axes) =>
      layers.map((layer) => ({
        query: { kind: 'histogram', axes: [...layer, ...axes.map((axis) => layout.attributes[axis].axis)] },
        share,
      })),
    ),
    { stage: 'noisy tables' },
  );
  const byTable = tables.map((_, t) => answers.slice(t * layers.length, (t + 1) * layers.length));
  const measured = byTable.map((parts) => {
    const values = new Float64Array(sum(parts.map((part) => part.values.length)));
    parts.reduce((start, part) => (values.set(part.values, start), start + part.values.length), 0);
    return values;
  });
  const design = {
    sizes: layout.attributes.map(({ size }) => size),
    parents: layout.regions.parents,
    tables: tables.map((axes, t) => ({
      axes,
      variances: byTable[t].map((part) => [part.values.length, varianceOf(part)] as const),
    })),
  };
  const noise: NoiseLaw =
    choices.law === 'laplace'
      ? { law: 'laplace', whole: true, shape: laplaceNoiseOf(answers[0]).shape }
      : { law: 'gaussian' };
  return fitTables(layout, design, measured, noise, choices);
}

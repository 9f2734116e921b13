// The discrete domain that synthesisers work on, and the way back from its codes to the columns' own values.
import {
  type Attribute,
  attributeSize,
  attributesOf,
  valueBins,
  withGap,
} from '@blindmeans/engine/attributes';
import { cutAbove } from '@blindmeans/engine/bins/line';
import { rangeAttribute } from '@blindmeans/engine/bins/ranges';
import { conditionsOf } from '@blindmeans/engine/conditions';
import type { Sampler, Where } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import type { Random } from '@blindmeans/numerics/random';
import { range, sum } from '@blindmeans/numerics/vectors';
import {
  type BoundedNumericColumn,
  type Column,
  declaresBins,
  isBounded,
  isList,
  isNumeric,
} from '@blindmeans/table/column';

export interface Domain {
  readonly columns: readonly Column[];
  readonly attributes: readonly Attribute[];
  readonly sizes: readonly number[];
}

/** Rows of codes, by column: `codes[column][row]`. */
export type Codes = readonly ArrayLike<number>[];

/** From public values alone. A numeric column is cut at its `cuts`, or as its own fields say, or into at most `bins`. */
export function domainOf(
  columns: readonly Column[],
  bins: number,
  cuts: readonly (readonly number[] | undefined)[] = [],
): Domain {
  const attributes = attributesOf(columns, bins).map((attribute, index) => {
    const [column, ownCuts] = [columns[index], cuts[index]];
    if (!isNumeric(column) || !isBounded(column)) return attribute;
    if (ownCuts) return withGap(column, rangeAttribute(column, index, ownCuts));
    const spiked = !declaresBins(column) && withSpikes(column, index, valueBins(column, bins));
    return spiked ? withGap(column, spiked) : attribute;
  });
  return { columns, attributes, sizes: attributes.map((attribute) => attribute.size) };
}

/** Amounts pile up at 0, and missing cells at their stand-in. */
export function spikesOf({ min, max, date, missing }: BoundedNumericColumn): number[] {
  return [...new Set([date ? undefined : 0, missing ?? undefined])].filter(
    (spike): spike is number => spike !== undefined && spike >= min && spike <= max,
  );
}

/** Spread over a wide bin, a spike would come back as values that nobody has, so each gets a bin to itself. */
function withSpikes(column: BoundedNumericColumn, feature: number, size: number): Attribute | undefined {
  const { min, max, integer } = column;
  const [first, end] = integer ? [Math.ceil(min), Math.floor(max) + 1] : [min, max];
  const spikes = spikesOf(column);
  const equal = size - sum(spikes.map((spike) => (spike === min || spike === max ? 1 : 2)));
  if (spikes.length === 0 || equal < 2 || (integer && size === end - first)) return undefined;
  return rangeAttribute(column, feature, [
    ...range(equal).map((bin) => first + (bin * (end - first)) / equal),
    ...spikes.flatMap((spike) => [spike, cutAbove(column, spike)]),
  ]);
}

/** Whether some bin of a column holds more than one value. */
export function isCoarse({ columns, attributes }: Domain, index: number): boolean {
  const [column, { gap, size }] = [columns[index], attributes[index]];
  return isNumeric(column) && (gap ?? size) < valueBins({ ...column, bins: Infinity, edges: undefined }, 0);
}

/** The most codes that each column can get, known before private bounds are. */
export function plannedSizes(columns: readonly Column[], bins: number): number[] {
  const list = columns.find(isList);
  if (list) throw new InputError(`Column "${list.name}" holds lists, which a synthetic table cannot have.`);
  return columns.map((column) => attributeSize(column, bins));
}

/** For each column that `where` names, the share of each of its bins that meets the condition. */
export function coverageOf({ columns, attributes }: Domain, where: Where): Map<number, Float64Array> {
  return new Map(
    conditionsOf(columns, where).map((condition) => [
      condition.column,
      attributes[condition.column].coverage(condition),
    ]),
  );
}

/** A sampler that draws codes and writes each as a value of its bin. `total` is the noisy number of records. */
export function codeSampler(
  { columns, attributes }: Domain,
  total: number,
  draw: (count: number, random: Random, table: number) => Codes,
): Sampler {
  return {
    columns,
    size: Math.max(1, Math.round(total)),
    rows(count, random, table) {
      const codes = draw(count, random, table);
      return range(count).map((row) =>
        attributes.map((attribute, column) => attribute.valueOf(codes[column][row], random)),
      );
    },
  };
}

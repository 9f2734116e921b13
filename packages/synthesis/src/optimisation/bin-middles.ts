import type { Attribute } from '@blindmeans/engine/attributes';
import { largestWhere } from '@blindmeans/numerics/bisect';
import { seededRandom } from '@blindmeans/numerics/random';
import { mean, range } from '@blindmeans/numerics/vectors';
import { type Column, type NumericColumn, isNumeric } from '@blindmeans/table/column';

const DRAWS = 4000;

/** The least and greatest value of each bin but that of gaps. */
export function binEnds(
  { min = 0, max = 0, integer }: NumericColumn,
  attribute: Attribute,
): [number, number][] {
  // An attribute does not give its cuts, but the last value of each bin can be found from its codes.
  const lasts = range(attribute.gap ?? attribute.size).map((code) =>
    largestWhere((x) => attribute.codeOf(integer ? Math.floor(x) : x) <= code, min, max),
  );
  if (!integer) return lasts.map((last, code) => [lasts[code - 1] ?? min, last]);
  return lasts.map((last, code) => [
    code === 0 ? Math.ceil(min) : Math.floor(lasts[code - 1]) + 1,
    Math.floor(last),
  ]);
}

/** The mean of the values that each bin stands for; for a category, its code. That of gaps is NaN. */
export function binMiddles(column: Column, attribute: Attribute): Float64Array {
  const middles = new Float64Array(attribute.size).fill(NaN);
  const codes = range(attribute.gap ?? attribute.size);
  const random = seededRandom(0, 'bin middles');
  if (!isNumeric(column)) middles.set(codes);
  else if (column.spread)
    middles.set(codes.map((code) => mean(range(DRAWS).map(() => attribute.valueOf(code, random)))));
  else middles.set(binEnds(column, attribute).map(([low, high]) => low / 2 + high / 2));
  return middles;
}

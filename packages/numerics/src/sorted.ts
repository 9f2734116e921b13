/** How many of the rising `values` are below `x`, or with `orEqual` at most `x`. */
export function countBelow(values: ArrayLike<number>, x: number, orEqual = false): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] < x || (orEqual && values[middle] === x)) low = middle + 1;
    else high = middle;
  }
  return low;
}

// Typed arrays whose final length is not known. They live outside the JavaScript heap, and so outside its limit.
type Numbers = Float64Array | Int32Array | Uint32Array | Uint16Array;

/** The array itself if it is long enough, or else a longer copy whose new entries are `fill`. */
export function withRoom<T extends Numbers>(array: T, length: number, fill = 0): T {
  if (length <= array.length) return array;
  // Every typed array's constructor makes one of its own type.
  const Same = array.constructor as new (length: number) => T;
  const longer = new Same(Math.max(length, 2 * array.length));
  longer.set(array);
  if (fill !== 0) longer.fill(fill, array.length);
  return longer;
}

/** A list of numbers that grows at its end. */
export class Growing<T extends Numbers> {
  #array: T;
  #length = 0;

  constructor(empty: T) {
    this.#array = empty;
  }

  append(values: T): void {
    this.#array = withRoom(this.#array, this.#length + values.length);
    this.#array.set(values, this.#length);
    this.#length += values.length;
  }

  get all(): T {
    return this.#array.subarray(0, this.#length) as T;
  }
}

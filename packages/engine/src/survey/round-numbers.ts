// Bounds that people can read, and copy into a schema.

export interface Interval {
  readonly min: number;
  readonly max: number;
}

/** Rounding keeps this many digits of the width. */
const DIGITS = 3;

/** Through text, so that 3 × 0.1 is 0.3. */
const decimal = (digits: number, exponent: number): number => Number(`${BigInt(digits)}e${exponent}`);

/** The interval, widened by at most 1% at each end. Its width must be above 0. */
export function roundedOutward({ min, max }: Interval): Interval {
  const exponent = Math.floor(Math.log10(max - min)) + 1 - DIGITS;
  const unit = 10 ** exponent;
  return { min: decimal(Math.floor(min / unit), exponent), max: decimal(Math.ceil(max / unit), exponent) };
}

/** The same for values that are compared by their logs, where the end nearer to 0 needs digits of its own. */
export function roundedBySize({ min, max }: Interval): Interval {
  const byWidth = roundedOutward({ min, max });
  const bySize = (x: number, outward: (digits: number) => number): number => {
    const exponent = Math.floor(Math.log10(1 + Math.abs(x))) + 1 - DIGITS;
    return decimal(outward(x / 10 ** exponent), exponent);
  };
  return {
    min: Math.max(byWidth.min, bySize(min, Math.floor)),
    max: Math.min(byWidth.max, bySize(max, Math.ceil)),
  };
}

/** The number of fewest digits in the interval, or just outside: a constant may sit on a cell's rounded edge. */
export function shortestDecimal({ min, max }: Interval): number {
  const middle = min / 2 + max / 2;
  const reach = (max - min) / 2 + 2 * Number.EPSILON * Math.abs(middle);
  if (Math.abs(middle) <= reach) return 0;
  for (let digits = 1; ; digits++) {
    const rounded = Number(middle.toPrecision(digits));
    if (Math.abs(rounded - middle) <= reach) return rounded;
  }
}

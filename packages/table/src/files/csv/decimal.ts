// Decimal digits to the nearest double, without making a string. NaN means "ask the general parser".

const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** digits × 10^exponent. Both factors are exact, so one operation rounds correctly (Clinger's fast case). */
export function shortDecimal(digits: number, exponent: number): number {
  if (exponent < -22 || exponent > 22) return NaN;
  if (exponent === 0) return digits;
  return exponent < 0 ? digits / POWERS_OF_TEN[-exponent] : digits * POWERS_OF_TEN[exponent];
}

/** (head × 10^tailDigits + tail) × 10^exponent, for the 16 to 21 digits that programs print doubles with. */
export function longDecimal(head: number, tail: number, tailDigits: number, exponent: number): number {
  if (tailDigits > 6 || exponent < -22 || exponent > 0) return NaN;
  // The digits are exactly high + low.
  const high = head * POWERS_OF_TEN[tailDigits];
  const low = productError(head, POWERS_OF_TEN[tailDigits], high) + tail;
  const divisor = POWERS_OF_TEN[-exponent];
  const quotient = high / divisor;
  const back = quotient * divisor;
  const correction = (high - back - productError(quotient, divisor, back) + low) / divisor;
  // The correction is good to about 1e-15. If a far larger doubt leaves the rounding alone, it is right.
  const value = quotient + correction * (1 + 1e-12);
  return value === quotient + correction * (1 - 1e-12) ? value : NaN;
}

const SPLITTER = 2 ** 27 + 1;

/** a × b - product, exactly, where product is a × b rounded (Dekker's two-product). */
function productError(a: number, b: number, product: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

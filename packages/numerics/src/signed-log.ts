/** sign(x) ln(1 + |x|): a logarithm that keeps 0 and takes negative numbers. */
export function signedLog(x: number): number {
  return Math.sign(x) * Math.log1p(Math.abs(x));
}

/** The inverse of `signedLog`. */
export function signedExp(y: number): number {
  return Math.sign(y) * Math.expm1(Math.abs(y));
}

/** The scale on which a column's values are compared, and the way back to its own units. */
export interface ValueScale {
  readonly to: (x: number) => number;
  readonly from: (y: number) => number;
}

const PLAIN: ValueScale = { to: (x) => x, from: (y) => y };
const LOGGED: ValueScale = { to: signedLog, from: signedExp };

export function valueScale(log: boolean | undefined): ValueScale {
  return log ? LOGGED : PLAIN;
}

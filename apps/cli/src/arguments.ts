// Parsers for option values. Each throws commander's own error, which then names the flag.
import { InvalidArgumentError } from 'commander';

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function isDecimal(text: string): boolean {
  return DECIMAL.test(text.trim()) && Number.isFinite(Number(text));
}

export function decimal(text: string): number {
  if (isDecimal(text)) return Number(text);
  throw new InvalidArgumentError('It must be a number, such as 0.5.');
}

/** A duration, of up to a day. */
export function seconds(text: string): number {
  if (isDecimal(text) && Number(text) >= 0 && Number(text) <= 86_400) return Number(text);
  throw new InvalidArgumentError('It must be a number of seconds, from 0 to 86400.');
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = isDecimal(text) ? Number(text) : Number.NaN;
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    const span = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a whole number ${span}.`);
  };
}

/** Items between commas. One that holds a comma can be put in double quotes. */
export function commaList(text: string): string[] {
  const items = text.match(/\s*"(?:[^"]|"")*"\s*(?=,|$)|[^,]+/g) ?? [];
  if (items.every((item) => item.trim() === '')) throw new InvalidArgumentError('It lists nothing.');
  return items.map((item) =>
    item.trim().replace(/^"(.*)"$/s, (_, inner: string) => inner.replaceAll('""', '"')),
  );
}

/** For an option that may be given several times. */
export function repeated(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

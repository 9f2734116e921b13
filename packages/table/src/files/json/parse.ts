// One JSON record from its text, with no digit lost.
import { Spelt } from '../../cells/cell.ts';

/** Parsing takes up to a hundred bytes for each, and a record's text may be 16 MB. */
const MAX_VALUES = 2 ** 20;

/** Strings are matched so that they are passed over. Python writes NaN and Infinity bare. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|(-?Infinity|NaN)|(-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)/gs;
const LONG_WHOLE = /(?:^|[:,[])\s*-?\d{16}/;
/** Starts the string that stands in for a number while the record is parsed. */
const NUMBER_MARK = '\0number:';

/** Undefined if it is not JSON. With `spelt`, `1.50` keeps its text; a long id always does. */
export function parseRecord(json: string, spelt: boolean): unknown {
  if (json.length > 2 * MAX_VALUES && countValues(json) > MAX_VALUES) return undefined;
  try {
    const plain = attempt(json);
    if (plain !== undefined && !spelt && !LONG_WHOLE.test(json)) return plain;
    let isMarked = false;
    const marked = json.replace(TOKEN, (all, bare?: string, number?: string) => {
      if (bare) return `"${bare}"`;
      if (!number || String(Number(number)) === number || /^-?0\d/.test(number)) return all;
      isMarked = true;
      return JSON.stringify(NUMBER_MARK + number);
    });
    return isMarked ? JSON.parse(marked, revive) : (plain ?? JSON.parse(marked));
  } catch (error) {
    // Deep nesting overflows the stack.
    if (error instanceof SyntaxError || error instanceof RangeError) return undefined;
    throw error;
  }
}

function revive(_: string, value: unknown): unknown {
  if (typeof value !== 'string' || !value.startsWith(NUMBER_MARK)) return value;
  const text = value.slice(NUMBER_MARK.length);
  return new Spelt(Number(text), text);
}

function attempt(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

function countValues(json: string): number {
  let count = 0;
  for (let at = 0; at < json.length; at++) if (',[{'.includes(json[at])) count++;
  return count;
}

// Matching column names and categories whatever their case, spacing or Unicode form.
import { unwrapped } from './cell.ts';
import { numberReadings } from './numbers.ts';

export const NO_MATCH = -1;

/** How many characters of other spellings a matcher remembers. */
const MAX_REMEMBERED = 1_000_000;
/** Normalising a run of accents takes quadratic time, so one long cell could stall an agent. */
const MAX_FOLDED_LENGTH = 2000;

/** What two spellings of one name have in common. */
export function folded(name: string): string {
  const plain = unwrapped(name.normalize('NFKC'))
    // By way of upper case, ß meets ss.
    .toUpperCase()
    .toLowerCase()
    .replace(/[\s_]+/g, '')
    .replace(/[‘’]/g, "'")
    .replace(/[‐-―−]/g, '-');
  // Spreadsheets drop a code's leading zeros, and data frames turn 1 into 1.0.
  return /^\d+(?:\.00?)?$/.test(plain) ? plain.replace(/^0+(?=\d)|\.0+$/g, '') : plain;
}

type Matcher = (text: string) => number;

/** Finds a text among `names`: as it is spelt; or else folded, if that leaves only one of them; or else by `last`. */
export function nameMatcher(names: readonly string[], last: Matcher = () => NO_MATCH): Matcher {
  const known = new Map(names.map((name, index) => [name, index]));
  let byFold: Map<string, number> | undefined;
  let remembered = 0;
  return (text) => {
    let index = known.get(text);
    if (index !== undefined) return index;
    if (text.length > MAX_FOLDED_LENGTH) return NO_MATCH;
    byFold ??= indexBy(names, folded);
    index = byFold.get(folded(text)) ?? last(text);
    if ((remembered += text.length) < MAX_REMEMBERED) known.set(text, index);
    return index;
  };
}

/** Finds a number among `names` by its value. `1.000` is found unless both 1 and 1000 are there. */
export function numberMatcher(names: readonly string[]): Matcher {
  let byValue: Map<number, number> | undefined;
  return (text) => {
    if (!isShortNumber(text)) return NO_MATCH;
    const index = (byValue ??= indexBy(names, (name) => (isShortNumber(name) ? Number(name) : NaN)));
    const readings = new Set(numberReadings(text).filter((value) => !Number.isNaN(value)));
    const found = [...readings].flatMap((value) => index.get(value) ?? []);
    return found.length === 1 ? found[0] : NO_MATCH;
  };
}

/** Longer ones, such as two ids, may differ and yet be the same double. A bare E is part of a code, as in 1E2. */
function isShortNumber(text: string): boolean {
  const digits = /^\s*[+\-−]?([\d.,]+)(?:e[+-]\d\d?)?\s*$/i.exec(text)?.[1];
  return digits !== undefined && digits.length < 50 && /^0*\d{0,15}0*$/.test(digits.replace(/\D/g, ''));
}

function indexBy<Key>(names: readonly string[], keyOf: (name: string) => Key): Map<Key, number> {
  const index = new Map<Key, number>();
  names.forEach((name, place) => {
    const key = keyOf(name);
    index.set(key, index.has(key) ? NO_MATCH : place);
  });
  return index;
}

// What a sheet's number stands for. Only its format tells a date from an amount; how it is shown changes no value.
import { daysOf } from '../../cells/calendar.ts';
import { type Cell, Spelt } from '../../cells/cell.ts';
import { MS_PER_DAY } from '../../format-cell.ts';
import { clockText } from '../clock.ts';

/** A number here is the width of a code that is shown with leading zeros. */
export type NumberKind = 'plain' | 'date' | 'time' | 'duration' | number;

/** The built-in formats of ECMA-376 part 1, 18.8.30, those of East Asia and Thailand included. */
export function builtInKind(id: number): NumberKind {
  const within = (...ranges: [number, number][]): boolean =>
    ranges.some(([low, high]) => id >= low && id <= high);
  if (id === 46 || id === 79) return 'duration';
  if (within([18, 21], [32, 35], [45, 47], [55, 56], [75, 76], [78, 80])) return 'time';
  return within([14, 22], [27, 36], [50, 58], [71, 81]) ? 'date' : 'plain';
}

export function kindOfFormat(code: string): NumberKind {
  if (/^00+$/.test(code)) return Math.min(code.length, 50);
  const [section] = code
    .slice(0, 500)
    .replace(/"[^"]*"|[\\_*]./g, '')
    .split(';');
  if (/\[(?:h+|m+|s+)\]/i.test(section)) return 'duration';
  const bare = section.replace(/\[[^\]]*\]|general|am\/pm|a\/p/gi, '');
  // Digits belong to a time only as parts of a second.
  if (/[0#?]/.test(bare.replace(/s[.,]0+/i, 's'))) return 'plain';
  if (/[yd]/i.test(bare)) return 'date';
  return /[hs]/i.test(bare) ? 'time' : /m/i.test(bare) ? 'date' : 'plain';
}

const DECIMAL = /^\s*[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?\s*$/i;

export function numberCell(text: string, kind: NumberKind, from1904: boolean): Cell {
  if (!DECIMAL.test(text)) return text;
  const value = Number(text);
  if (kind === 'plain' || typeof kind === 'number') {
    if (typeof kind === 'number' && /^\d+$/.test(text)) return new Spelt(value, text.padStart(kind, '0'));
    return text.length > 15 && /^-?\d+$/.test(text) ? new Spelt(value, text) : value;
  }
  const milliseconds = Math.round(value * MS_PER_DAY);
  if (!(Math.abs(value) < 3e6)) return value;
  // Below 1 there is a time but no day, even in a column of dates.
  const isTime = value >= 0 && value < 1 && (kind === 'time' || !from1904);
  if (kind === 'duration' || isTime) return clockText(BigInt(milliseconds), 3);
  // The calendar of 1900 counts a 29 February that never was.
  const start = from1904 ? daysOf(1904, 1, 1) : daysOf(1899, 12, value >= 1 && value < 60 ? 31 : 30);
  return new Date(start * MS_PER_DAY + milliseconds);
}

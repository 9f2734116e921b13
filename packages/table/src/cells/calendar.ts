// Calendar dates as days since 1970-01-01 UTC.
import { MS_PER_DAY } from '../format-cell.ts';

const ISO_DATE = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](.+))?$/i;
/** Oracle and DB2 put dots between the parts, and SQL Server a colon before the milliseconds. */
const TIME =
  /^(\d\d?)[:.](\d\d)(?:[:.](\d\d)(?:[.,:](\d+))?)?\s*([ap]\.?m\.?)?\s*(?:Z|UTC|GMT)?\s*(?:([+-])(\d\d):?(\d\d)?)?$/i;

/** NaN if there is no such day or time. A time with no zone is taken as UTC. */
export function daysOf(year: number, month: number, day: number, time?: string): number {
  const date = new Date(0);
  const midnight = date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return NaN;
  return (midnight + (time === undefined ? 0 : millisecondsOf(time))) / MS_PER_DAY;
}

/** `2025-03-04`, with or without a time. NaN for anything else. */
export function parseIsoDate(text: string): number {
  const match = ISO_DATE.exec(text);
  return match ? daysOf(Number(match[1]), Number(match[2]), Number(match[3]), match[4]) : NaN;
}

export function looksLikeTime(text: string): boolean {
  return text.includes(':') && !Number.isNaN(millisecondsOf(text));
}

function millisecondsOf(time: string): number {
  const match = TIME.exec(time);
  if (!match) return NaN;
  const [, hh, mm, ss = '0', fraction = '', half, sign, zoneHours = '0', zoneMinutes = '0'] = match;
  if (Number(hh) > (half ? 12 : 23) || Number(mm) > 59 || Number(ss) > 60) return NaN;
  const hours = half ? (Number(hh) % 12) + (/^p/i.test(half) ? 12 : 0) : Number(hh);
  const zone = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  const seconds = (hours * 60 + Number(mm) - zone) * 60 + Number(ss);
  return seconds * 1000 + Number(fraction.slice(0, 3).padEnd(3, '0'));
}

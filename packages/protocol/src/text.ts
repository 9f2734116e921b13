// Text from one party that another will show on a terminal or write to a log.
import { z } from 'zod';
import { MAX_NAME_LENGTH, MAX_NOTE_LENGTH, MAX_PURPOSE_LENGTH } from './limits.ts';

/** Control characters, line separators, lone surrogates, and the marks that reorder text. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

export const nameSchema = z
  .string()
  .min(1)
  .max(MAX_NAME_LENGTH)
  .refine((name) => name.search(UNPRINTABLE) < 0, 'A name may not hold control characters');

export const purposeSchema = z
  .string()
  .min(1)
  .max(MAX_PURPOSE_LENGTH, `It may have at most ${MAX_PURPOSE_LENGTH} characters`)
  .transform(printable);

export function printable(text: string): string {
  return text.slice(0, MAX_NOTE_LENGTH).replace(UNPRINTABLE, ' ');
}

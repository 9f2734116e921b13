// Refuses a fit that would crawl, before any budget is spent on it. The estimate rests on public sizes alone.
import { InputError } from '@blindmeans/errors/index';

const MOST_MINUTES = 20;

/** `seconds` is a rough time on one core. `advice` says what to do instead. */
export function demandBriefFit(seconds: number, advice: string): void {
  if (seconds <= 60 * MOST_MINUTES) return;
  throw new InputError(
    `The fit would take roughly ${Number((seconds / 60).toPrecision(2))} minutes, and the limit is ${MOST_MINUTES}. ${advice}`,
  );
}

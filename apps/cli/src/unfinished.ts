import type { StoredResult } from '@blindmeans/engine/result';
import { warn } from './terminal/print.ts';

/** For a command that is about to use a saved model. */
export function warnIfUnfinished({ complete, model }: StoredResult): void {
  if (!complete && model !== null)
    warn('The run that made this result broke off, so its model is unfinished and may be far from the data.');
}

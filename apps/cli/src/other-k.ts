import type { UsableResult } from '@blindmeans/engine/usable';
import { checkResult } from '@blindmeans/library/saved-result';
import { withK } from '@blindmeans/library/with-k';
import type { Command } from 'commander';
import { wholeNumber } from './arguments.ts';

export function addOtherKOption(command: Command): Command {
  return command.option(
    '--k <n>',
    'use another number of clusters, from a kmeans result made with --k auto',
    wholeNumber(1),
  );
}

export async function withOtherK(saved: UsableResult, k: number | undefined): Promise<UsableResult> {
  return k === undefined ? saved : checkResult(await withK(saved.result, k));
}

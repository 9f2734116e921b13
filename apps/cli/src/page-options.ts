// The flags that shape the HTML page, wherever one is made.
import { checkClusterNames } from '@blindmeans/engine/cluster-names';
import type { Mechanism } from '@blindmeans/engine/mechanism';
import { InputError } from '@blindmeans/errors/index';
import type { Command } from 'commander';
import { commaList } from './arguments.ts';

export interface PageFlags {
  readonly title?: string;
  readonly names?: string[];
}

export function addPageOptions(command: Command): Command {
  return command
    .option('--title <text>', "the page's heading")
    .option(
      '--names <A,B,C>',
      'names for the clusters on the page, or for those of describe --by, starting with cluster 0',
      commaList,
    );
}

/** Refuses, before anything is spent, what a run's page could not use. */
export function checkPageFlags(
  mechanism: Mechanism,
  { title, names, report, k }: PageFlags & { readonly report?: string; readonly k?: unknown },
): void {
  const pageNames = names && !('names' in mechanism.options.shape);
  if (report === undefined && (title !== undefined || pageNames))
    throw new InputError(`${pageNames ? '--names' : '--title'} is for the page. Add --report FILE.`);
  if (title?.trim() === '') throw new InputError('--title is blank.');
  if (!names) return;
  if (mechanism.family !== 'clustering' && mechanism.name !== 'describe')
    throw new InputError(`--names: ${mechanism.name} makes no clusters to name.`);
  checkClusterNames(names, Number.isInteger(Number(k)) ? Number(k) : names.length);
}

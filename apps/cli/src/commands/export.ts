import { openResult } from '@blindmeans/library/result-file';
import type { Command } from 'commander';
import { write } from '../terminal/print.ts';
import { warnIfUnfinished } from '../unfinished.ts';

export function configure(command: Command): void {
  command
    .description("Prints a dgm result's Bayesian network in BIF, which other tools read.")
    .argument('<result>', 'a result file')
    .action(async (path: string) => {
      const opened = await openResult(path);
      const network = await opened.toBif();
      warnIfUnfinished(opened.result);
      await write(network);
    });
}

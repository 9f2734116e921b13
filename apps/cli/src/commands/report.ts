import { readResultFile } from '@blindmeans/library/result-file';
import { renderReport } from '@blindmeans/report/report';
import type { Command } from 'commander';
import { addOtherKOption, withOtherK } from '../other-k.ts';
import { checkWritable, writeAtomically } from '../output-file.ts';
import { type PageFlags, addPageOptions } from '../page-options.ts';
import { say, write } from '../terminal/print.ts';

interface Flags extends PageFlags {
  readonly out?: string;
  readonly k?: number;
}

export function configure(command: Command): void {
  command
    .description(
      'Makes one self-contained HTML page from a result alone, so the page is as private as the result.',
    )
    .argument('<result>', 'a result file')
    .option('--out <file>', 'where to write the page (default: report.html on a terminal, otherwise stdout)');
  addOtherKOption(addPageOptions(command)).action(async (path: string, flags: Flags) => {
    const out = flags.out ?? (process.stdout.isTTY ? 'report.html' : undefined);
    if (out) await checkWritable(out, [path]);
    const page = await renderReport(await withOtherK(await readResultFile(path), flags.k), flags);
    if (!out) return write(page);
    await writeAtomically(out, page);
    say(`Wrote ${out}.`);
  });
}

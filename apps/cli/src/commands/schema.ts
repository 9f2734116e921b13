import { DEFAULT_MAX_VALUES, type Declared, type DraftOptions } from '@blindmeans/table/files/draft-schema';
import { openFile } from '@blindmeans/table/files/open';
import { MAX_CATEGORIES } from '@blindmeans/table/schema';
import type { Command } from 'commander';
import { commaList, wholeNumber } from '../arguments.ts';
import { type DataOptions, addDataOptions, formatFrom } from '../data-options.ts';
import { formatField } from '../format-file.ts';
import { checkWritable, writeAtomically } from '../output-file.ts';
import { warn, write } from '../terminal/print.ts';

interface Flags extends DataOptions, DraftOptions {
  readonly out?: string;
}

export function configure(command: Command): void {
  command
    .description(
      'Drafts a schema from a file. The draft is not private: review it before you use or share it.',
    )
    .argument('<file>', 'a data file, or - for standard input')
    .option('--columns <a,b,c>', 'only these columns', commaList)
    .option('--weight <column>', 'a column of weights, to be left out')
    .option(
      '--max-values <n>',
      'leave out a text column with more different values',
      wholeNumber(1, MAX_CATEGORIES),
      DEFAULT_MAX_VALUES,
    )
    .option('--out <file>', 'save the schema there, in place of printing it');
  addDataOptions(command).action(schema);
}

async function schema(path: string, flags: Flags): Promise<void> {
  if (flags.out !== undefined) await checkWritable(flags.out, [path]);
  const { columns, warnings, format } = await (await openFile(path, formatFrom(flags))).draftSchema(flags);
  const text = `{\n  "draft": true,\n  ${formatField(format)},\n  "columns": [\n${columns.map(columnLine).join(',\n')}\n  ]\n}\n`;
  await (flags.out === undefined ? write(text) : writeAtomically(flags.out, text));
  warnings.forEach(warn);
  warn(
    'This schema was read off the rows, so it is not private and must be reviewed. ' +
      'Keep only bounds and values that you could have written down without seeing the data, and then remove "draft".',
  );
}

function columnLine(column: Declared): string {
  // JSON holds no line break but those of its own indentation.
  return `    ${JSON.stringify(column, undefined, 1).replace(/\n */g, ' ')}`;
}

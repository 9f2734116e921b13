import { folded } from '@blindmeans/table/cells/names';
import { DEFAULT_MAX_VALUES, type Declared, type DraftOptions } from '@blindmeans/table/files/draft-schema';
import { openFile } from '@blindmeans/table/files/open';
import { draftFolds } from '@blindmeans/table/people/draft';
import { MAX_CATEGORIES } from '@blindmeans/table/schema';
import { type Command, Option } from 'commander';
import { commaList, wholeNumber } from '../arguments.ts';
import { type DataOptions, addDataOptions, formatFrom } from '../data-options.ts';
import { formatField } from '../format-file.ts';
import { checkWritable, writeAtomically } from '../output-file.ts';
import { warn, write } from '../terminal/print.ts';

interface Flags extends DataOptions, DraftOptions {
  readonly person?: string;
  readonly out?: string;
}

export function configure(command: Command): void {
  command
    .description(
      'Drafts a schema from a file. The draft is not private: review it before you use or share it.',
    )
    .argument('<file>', 'a data file, or - for standard input')
    .option('--columns <a,b,c>', 'only these columns', commaList)
    .addOption(
      new Option(
        '--person <column>',
        "the column of people's ids: drafts how their rows are folded",
      ).conflicts('weight'),
    )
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
  const { person } = flags;
  const file = await openFile(path, formatFrom(flags));
  // Like a weight, the id must be there and is left out.
  const { warnings, format, ...drafted } = await file.draftSchema(
    person === undefined
      ? flags
      : {
          ...flags,
          weight: person,
          columns: flags.columns?.filter((name) => folded(name) !== folded(person)),
        },
  );
  const columns = person === undefined ? drafted.columns : draftFolds(drafted.columns, person);
  const people = person === undefined ? '' : `  "person": { "column": ${JSON.stringify(person)} },\n`;
  const text = `{\n  "draft": true,\n  ${formatField(format)},\n${people}  "columns": [\n${columns.map(columnLine).join(',\n')}\n  ]\n}\n`;
  await (flags.out === undefined ? write(text) : writeAtomically(flags.out, text));
  warnings.forEach(warn);
  if (person !== undefined)
    warn(
      'The folds were guessed from the names and kinds of the columns. They can be count, sum, mean, mode, min or max.',
    );
  warn(
    'This schema was read off the rows, so it is not private and must be reviewed. ' +
      'Keep only bounds and values that you could have written down without seeing the data, and then remove "draft".',
  );
}

function columnLine(column: Declared): string {
  // JSON holds no line break but those of its own indentation.
  return `    ${JSON.stringify(column, undefined, 1).replace(/\n */g, ' ')}`;
}

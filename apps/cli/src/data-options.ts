// The flags that settle what a data file leaves open, for every command that reads one.
import { FILE_TYPES, type FileFormat } from '@blindmeans/table/files/format';
import { settled } from '@blindmeans/table/files/pinned';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { wholeNumber } from './arguments.ts';
import { readFormatFile } from './format-file.ts';

export interface DataOptions extends Omit<FileFormat, 'type'> {
  readonly fileType?: FileFormat['type'];
  /** What that file holds. */
  readonly formatFile?: FileFormat;
  /** For a database URL. */
  readonly table?: string;
}

const DELIMITER_NAMES = new Map([
  ['comma', ','],
  ['semicolon', ';'],
  ['tab', '\t'],
  ['\\t', '\t'],
  ['pipe', '|'],
  ['space', ' '],
]);

const DECIMAL_MARKS = new Map<string, FileFormat['decimal']>([
  ['point', 'point'],
  ['dot', 'point'],
  ['.', 'point'],
  ['comma', 'comma'],
  [',', 'comma'],
]);

/** Adds `--table` too if the command takes a database URL. */
export function addDataOptions(command: Command, { databases = false } = {}): Command {
  const options = [
    new Option(
      '--delimiter <character>',
      'comma, semicolon, tab, pipe, space or the character itself',
    ).argParser((text) => DELIMITER_NAMES.get(text) ?? text),
    new Option('--decimal <mark>', 'point or comma: settles numbers like 1,234').argParser(decimalMark),
    new Option('--date-order <order>', 'settles dates like 03/04/2025').choices(['dmy', 'mdy', 'ymd']),
    new Option('--encoding <name>', 'for text with no byte-order mark, such as windows-1251'),
    new Option('--header-line <number>', 'the line of the column names, or 0 for none').argParser(
      wholeNumber(0),
    ),
    new Option('--line-breaks <where>', 'whether quoted cells may run over several lines').choices([
      'quoted',
      'none',
    ]),
    new Option('--sheet <name>', "a workbook's sheet, by name or number"),
    new Option('--file-type <type>', 'if the first bytes do not show it').choices(FILE_TYPES),
    new Option(
      '--format-file <file>',
      'all of these at once: a schema, or what check --format-out wrote',
    ).argParser(readFormatFile),
    ...(databases
      ? [new Option('--table <name>', 'the table or view, for a postgres:// or clickhouse:// URL')]
      : []),
  ];
  for (const option of options)
    command.addOption(option.helpGroup('Reading the data (mostly found by itself):'));
  return command;
}

export function formatFrom(options: DataOptions): FileFormat {
  const { fileType: type, delimiter, decimal, dateOrder, encoding, headerLine, lineBreaks, sheet } = options;
  return {
    ...options.formatFile,
    ...settled({ type, delimiter, decimal, dateOrder, encoding, headerLine, lineBreaks, sheet }),
  };
}

function decimalMark(text: string): FileFormat['decimal'] {
  if (!DECIMAL_MARKS.has(text)) throw new InvalidArgumentError('It must be point or comma.');
  return DECIMAL_MARKS.get(text);
}

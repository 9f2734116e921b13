// What `run` and `simulate` share on the command line.
import type { Mechanism } from '@blindmeans/engine/mechanism';
import { InputError } from '@blindmeans/errors/index';
import { MECHANISM_NAMES, isMechanismName, loadMechanism } from '@blindmeans/library/catalog';
import { checkDelta } from '@blindmeans/privacy/mechanism';
import type { Command } from 'commander';
import { commaList, decimal, repeated } from './arguments.ts';
import type { DataOptions } from './data-options.ts';
import { addMechanismOptions, optionFiles } from './mechanism-options.ts';
import { checkWritable } from './output-file.ts';
import { type PageFlags, addPageOptions, checkPageFlags } from './page-options.ts';
import { addSchemaOutOption } from './schema-out.ts';
import { addThreadsOption } from './threads.ts';

export interface RunFlags extends DataOptions, PageFlags {
  readonly delta?: number;
  readonly schema?: string;
  readonly columns?: string[];
  readonly exclude?: string[];
  readonly where?: string[];
  readonly weight?: string;
  readonly person?: string;
  readonly threads?: number;
  readonly out?: string;
  readonly report?: string;
  readonly json?: boolean;
  readonly schemaOut?: string;
  /** The mechanism's own. */
  readonly [flag: string]: unknown;
}

export function addRunOptions(command: Command): Command {
  command
    .option(
      '--delta <d>',
      'the chance that the guarantee may fail (default: 1e-6); pure-ε mechanisms spend none',
      (text) => (decimal(text) === 0 ? 0 : checkDelta(decimal(text), '--delta')),
    )
    .option(
      '--schema <file>',
      'the columns, with their bounds or categories; bounds left out cost part of the budget',
    )
    .option('--columns <a,b,c>', 'use only these columns', commaList)
    .option('--exclude <a,b,c>', 'use all columns but these', commaList)
    .option(
      '--where <condition>',
      "use only the rows that match, such as 'age=30:39' or 'region=north,south'; may be repeated. For people, it tests their folded records",
      repeated,
    )
    .option('--person <column>', 'protect people, not rows: fold all the rows with one id into one record')
    .option('--weight <column>', 'each row stands for this many distinct records (not for survey weights)')
    .option('--out <file>', 'save the result, as JSON')
    .option('--report <file>', 'save the result as an HTML page')
    .option('--json', 'print the result as JSON, in place of the table for people');
  return addThreadsOption(addPageOptions(command));
}

/** Adds the options of the mechanism that the command line names. */
export async function addNamedMechanism(
  command: Command,
  args: readonly string[],
  { optional = false } = {},
): Promise<void> {
  const rest = args.slice(args.indexOf(command.name()) + 1);
  const name = rest.find(isMechanismName);
  if (name) {
    addMechanismOptions(command, await loadMechanism(name), optional);
    if (!optional) addSchemaOutOption(command, name);
    // The flag may well exist, for another mechanism.
    const hint = `, for ${name}. See blindmeans ${command.name()} ${name} --help`;
    command.configureOutput({
      outputError: (text, write) => write(text.replace(/^error: unknown option .*/, `$&${hint}`)),
    });
  } else {
    // The unknown name is the error to report, not the flags that would have been its own.
    if (rest.length > 0 && !rest[0].startsWith('-')) await loadMechanism(rest[0]);
    const names = MECHANISM_NAMES.join(', ').replace(/(.{1,90})( |$)/g, '  $1\n');
    command.addHelpText(
      'after',
      `\nMechanisms:\n${names}For one's own options: blindmeans ${command.name()} NAME --help`,
    );
  }
}

/** Refuses, before anything is spent, outputs that could not be saved. */
export async function checkOutputs(
  mechanism: Mechanism,
  flags: RunFlags,
  inputs: readonly (string | undefined)[],
): Promise<void> {
  if (flags.out !== undefined && flags.out === flags.report)
    throw new InputError('--out and --report name the same file.');
  checkPageFlags(mechanism, flags);
  if (flags.schemaOut !== undefined && [flags.out, flags.report].includes(flags.schemaOut))
    throw new InputError('--schema-out names the same file as --out or --report.');
  for (const path of [flags.out, flags.report, flags.schemaOut]) {
    if (path !== undefined)
      await checkWritable(path, [...inputs, flags.schema, ...optionFiles(mechanism, flags)]);
  }
}

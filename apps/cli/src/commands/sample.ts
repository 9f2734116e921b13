import { createWriteStream } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Sampler } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { reasonOf } from '@blindmeans/library/json-file';
import { MAX_SAMPLE_ROWS, type SampleOptions, sampleBatches } from '@blindmeans/library/sample-rows';
import { readResultFile } from '@blindmeans/library/result-file';
import { samplerOf } from '@blindmeans/library/saved-result';
import { csvLine, formatRow } from '@blindmeans/table/write-csv';
import { type Command, Option } from 'commander';
import { wholeNumber } from '../arguments.ts';
import { say, warn, write } from '../terminal/print.ts';
import { warnIfUnfinished } from '../unfinished.ts';

interface Flags extends SampleOptions {
  readonly outDir?: string;
}

export function configure(command: Command): void {
  command
    .description(
      "Draws synthetic rows from a saved result, and prints them as CSV in the schema's own values.",
    )
    .argument('<result>', 'a result file')
    .option(
      '--rows <n>',
      "how many (default: the result's noisy number of records)",
      wholeNumber(0, MAX_SAMPLE_ROWS),
    )
    .option('--seed <s>', 'makes the draw repeatable; this costs no privacy', wholeNumber(0))
    .option('--table <i>', 'which table to draw, if the result holds several (default: 1)', wholeNumber(1))
    .addOption(
      new Option('--out-dir <folder>', 'write every table there, as table-1.csv and so on').conflicts(
        'table',
      ),
    )
    .action(sample);
}

async function sample(path: string, flags: Flags): Promise<void> {
  const saved = await readResultFile(path);
  const sampler = samplerOf(saved);
  warnIfUnfinished(saved.result);
  const { tables = 1, caveat } = sampler;
  if (caveat) warn(caveat);
  if (flags.outDir === undefined) {
    for (const text of csvOf(sampler, flags)) await write(text);
    if (tables > 1 && flags.table === undefined)
      say(`This is table 1 of ${tables}. Valid intervals need them all: use --out-dir.`);
    return;
  }
  try {
    await mkdir(flags.outDir, { recursive: true });
    for (let table = 1; table <= tables; table++) {
      await pipeline(
        csvOf(sampler, { ...flags, table }),
        createWriteStream(join(flags.outDir, `table-${table}.csv`)),
      );
    }
  } catch (cause) {
    throw new InputError(`Cannot write to ${flags.outDir}: ${reasonOf(cause)}.`, { cause });
  }
  say(`Wrote ${tables} table${tables === 1 ? '' : 's'} to ${flags.outDir}.`);
}

/** The header waits for the first rows, so that a refusal prints nothing. */
function* csvOf(sampler: Sampler, options: SampleOptions): Generator<string> {
  let header = csvLine(sampler.columns.map((column) => column.name));
  for (const rows of sampleBatches(sampler, options)) {
    yield header + rows.map((row) => csvLine(formatRow(sampler.columns, row))).join('');
    header = '';
  }
  if (header) yield header;
}

import { foldingOf } from '@blindmeans/engine/people';
import { type LabelOptions, type Labelled, rowLabeler } from '@blindmeans/library/label-rows';
import { readResultFile } from '@blindmeans/library/result-file';
import type { Cell } from '@blindmeans/table/cells/cell';
import { folded } from '@blindmeans/table/cells/names';
import { openFile } from '@blindmeans/table/files/open';
import { rowsWithRecords } from '@blindmeans/table/files/people';
import { gapWarnings, refuseMostlySkipped, reportWarnings } from '@blindmeans/table/report';
import { csvLine } from '@blindmeans/table/write-csv';
import type { Command } from 'commander';
import { commaList } from '../arguments.ts';
import { type DataOptions, addDataOptions, formatFrom } from '../data-options.ts';
import { isStream } from '../is-stream.ts';
import { addOtherKOption, withOtherK } from '../other-k.ts';
import { warn, write } from '../terminal/print.ts';
import { warnIfUnfinished } from '../unfinished.ts';

const DISTANCE_DIGITS = 6;

export function configure(command: Command): void {
  command
    .description(
      'Prints a file\'s rows as CSV, with a last column "cluster" or "prediction". ' +
        "If the result is about people, each row gets its person's label. " +
        'A row that cannot be read gets an empty label. The output is as confidential as the file.',
    )
    .argument('<result>', 'a result file')
    .argument('<file>', 'a data file, or - for standard input')
    .option(
      '--names <a,b,c>',
      'a name for each cluster, starting with cluster 0, in place of its number',
      commaList,
    )
    .option('--distance', "add each row's distance from its centre, before the last column");
  addDataOptions(addOtherKOption(command)).action(apply);
}

async function apply(
  resultPath: string,
  path: string,
  flags: DataOptions & LabelOptions & { k?: number },
): Promise<void> {
  const saved = await withOtherK(await readResultFile(resultPath), flags.k);
  const labeler = rowLabeler(saved, flags);
  warnIfUnfinished(saved.result);
  const file = await openFile(path, formatFrom(flags));
  const [people, keepGaps] = [foldingOf(saved.result, labeler), labeler.fillsGaps];
  const { header, batches, report } = people
    ? await rowsWithRecords(file, people, { keepGaps, once: await isStream(path) })
    : file.rows({ columns: labeler.columns, keepGaps });
  // The header waits for the first rows, so that a refusal prints nothing.
  const headings = [...(flags.distance ? ['distance'] : []), labeler.heading];
  let pending = csvLine([...header, ...headings.map((heading) => unusedName(heading, header))]);
  for await (const rows of batches) {
    // No labeler takes a list column.
    const lines = rows.map(({ cells, encoded }) =>
      csvLine(
        withLabel(
          cells,
          header.length,
          encoded ? labeler.labelled(encoded as ArrayLike<number>) : { label: '' },
          flags,
        ),
      ),
    );
    if (lines.length === 0) continue;
    await write(pending + lines.join(''));
    pending = '';
  }
  await write(pending);
  if (labeler.fillsGaps) {
    gapWarnings(report, 'filled gaps in', [...report.columns]).forEach(warn);
  } else {
    if (report.kept === 0) refuseMostlySkipped(report);
    reportWarnings(report, 'gave no label to').forEach(warn);
  }
  const { where } = saved.result;
  if (where)
    warn(
      `The result is about rows with ${where.join(' and ')}. Any other row got the label that fits it best.`,
    );
}

/** A row may be a few empty cells longer or shorter than the header. */
function withLabel(
  cells: ArrayLike<Cell>,
  width: number,
  { label, distance }: Labelled,
  flags: LabelOptions,
): Cell[] {
  const shown = distance === undefined ? '' : Number(distance.toPrecision(DISTANCE_DIGITS));
  return [...Array.from({ length: width }, (_, c) => cells[c]), ...(flags.distance ? [shown] : []), label];
}

function unusedName(heading: string, header: readonly string[]): string {
  const taken = new Set(header.map(folded));
  let name = heading;
  for (let n = 2; taken.has(folded(name)); n++) name = `${heading}_${n}`;
  return name;
}

// `describe --schema-out`: the columns that a run found, as a schema for later runs. It is as private as the result.
import type { Result } from '@blindmeans/engine/result';
import { foundBounds } from '@blindmeans/engine/survey/stages';
import type { Command } from 'commander';
import { writeAtomically } from './output-file.ts';
import { warn } from './terminal/print.ts';

export function addSchemaOutOption(command: Command, mechanism: string): void {
  if (mechanism !== 'describe') return;
  command
    .optionsGroup(`Options of ${mechanism}:`)
    .option(
      '--schema-out <file>',
      'save the bounds and categories as a schema, so that later runs need not buy them',
    )
    .optionsGroup('Options:');
}

export async function saveSchema(
  { columns, person, privacy, spending }: Result,
  path: string | undefined,
): Promise<void> {
  if (path === undefined) return;
  const lines = columns.map((column) => `    ${JSON.stringify(column)}`);
  const people = person ? `  "person": ${JSON.stringify(person)},\n` : '';
  // Later runs must not call their results private on the strength of these bounds.
  const draft = privacy.private ? '' : '  "draft": true,\n';
  await writeAtomically(path, `{\n${draft}${people}  "columns": [\n${lines.join(',\n')}\n  ]\n}\n`);
  if (foundBounds({ spending }))
    warn(
      `Bounds in ${path} that were not declared are noisy. They may cut off a tail, or reach below 0 for an amount that never does, and synthetic rows would follow them. Put in any limits that you know.`,
    );
  if (!privacy.private) warn(`The run was not private, so the schema in ${path} is marked as a draft.`);
}

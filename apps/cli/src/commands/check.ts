import type { ConnectionReport } from '@blindmeans/client/connection/check';
import { InputError, RunError } from '@blindmeans/errors/index';
import { readFederationFile } from '@blindmeans/library/party-files';
import { openData } from '@blindmeans/sql/open-data';
import { type ReadReport, heldWarnings, refuseMisread } from '@blindmeans/table/report';
import { type Command, Option } from 'commander';
import { type DataOptions, addDataOptions, formatFrom } from '../data-options.ts';
import { readSchemaFile } from '../plan-reading.ts';
import { type PartyFlags, addPartyOptions, readParty } from '../party-options.ts';
import { print, printJson, say } from '../terminal/print.ts';
import { printable } from '../terminal/printable.ts';
import { textTable } from '../terminal/text-table.ts';

interface Flags extends DataOptions, PartyFlags {
  readonly schema?: string;
  readonly weight?: string;
  readonly json?: boolean;
}

export function configure(command: Command): void {
  command
    .description(
      'Shows what a schema would clip, skip or refuse in your data. Nothing is spent, and nothing about the rows ' +
        'leaves this machine. With --federation and --key, it also tests the connection to the aggregator.',
    )
    .argument('[data]', 'a data file, - for standard input, or a postgres:// or clickhouse:// URL')
    .addOption(new Option('--schema <file>', 'the columns to check against').conflicts(['federation', 'key']))
    .option('--weight <column>', 'each row stands for this many distinct records')
    .option('--json', 'print the findings as JSON');
  addDataOptions(addPartyOptions(command, 'to test the connection: your'), { databases: true }).action(check);
}

async function check(data: string | undefined, flags: Flags): Promise<void> {
  if (flags.schema === undefined && flags.federation === undefined) {
    throw new InputError('Give --schema or --federation. To draft a schema: blindmeans schema FILE.');
  }
  if (data === undefined && flags.key === undefined) {
    throw new InputError('Give the data to check, or --federation and --key to test only the connection.');
  }
  const report = data === undefined ? undefined : await checkData(data, flags);
  if (report && !flags.json) showReport(report);
  const connection = await checkConnection(flags);
  if (connection && !flags.json) showConnection(connection);
  if (flags.json) printJson({ data: report, connection });

  if (report) refuseMisread(report);
  const failure = connection?.findings.find(({ status }) => status === 'failed');
  if (failure) throw new RunError([failure.text, failure.fix].filter(Boolean).join('\n'));
}

async function checkData(data: string, flags: Flags): Promise<ReadReport> {
  const { schema, federation, weight, table } = flags;
  const columns = federation
    ? (await readFederationFile(federation)).columns
    : await readSchemaFile(schema ?? '');
  const opened = await openData(data, {
    columns,
    weight,
    table,
    format: formatFrom(flags),
    onStreaming: say,
  });
  await opened.close();
  return opened.report;
}

async function checkConnection(flags: Flags): Promise<ConnectionReport | undefined> {
  if (flags.key === undefined) return undefined;
  return (await import('@blindmeans/client/connection/check')).checkConnection(await readParty(flags));
}

function showReport(report: ReadReport): void {
  const { name, rows, kept, records, columns } = report;
  const weighted = records === kept ? '' : `, standing for ${records} records`;
  print(printable(`${name}: ${kept} of ${rows} rows would be used${weighted}.`));
  const troubled = columns
    .map(({ name: column, missing, unreadable, clipped, rounded }) => ({
      column,
      counts: [missing, unreadable, clipped, rounded].map((tally) => tally.count),
    }))
    .filter(({ counts }) => counts.some(Boolean));
  if (troubled.length > 0) {
    const header = ['column', 'missing', 'unreadable', 'clipped', 'rounded'];
    print(`\n${textTable({ header, rows: troubled.map(({ column, counts }) => [column, ...counts]) })}\n`);
  }
  const warnings = heldWarnings(report);
  for (const warning of warnings) print(printable(warning));
  if (warnings.length === 0) print('Nothing would be clipped or skipped.');
}

function showConnection({ findings, holders = [] }: ConnectionReport): void {
  for (const { step, status, text } of findings) print(printable(`${status.padEnd(10)}  ${step}: ${text}`));
  for (const { name, online } of holders)
    print(printable(`Holder ${name} is ${online ? 'online' : 'offline'}.`));
}

import { execute } from '@blindmeans/engine/execute';
import { localSite } from '@blindmeans/engine/local-site';
import type { Site } from '@blindmeans/engine/site';
import { InputError } from '@blindmeans/errors/index';
import { loadMechanism } from '@blindmeans/library/catalog';
import { checkEpsilon } from '@blindmeans/privacy/mechanism';
import { dataHeader, isDatabaseUrl, openData } from '@blindmeans/library/open-data';
import { mostRecords } from '@blindmeans/table/report';
import { poolTables } from '@blindmeans/table/reshape';
import { type Command, Option } from 'commander';
import { decimal, seconds } from '../arguments.ts';
import { addDataOptions, formatFrom } from '../data-options.ts';
import { deliver, deliverBroken } from '../deliver.ts';
import { interruption } from '../interruption.ts';
import { loadFiles } from '../load-files.ts';
import { readMechanismOptions } from '../mechanism-options.ts';
import { FEDERATION_GROUP, type PartyFlags, addPartyOptions, readParty } from '../party-options.ts';
import { type Loading, type Reading, planReading, schemaOf } from '../plan-reading.ts';
import { type RunFlags, addNamedMechanism, addRunOptions, checkOutputs } from '../run-options.ts';
import { say } from '../terminal/print.ts';
import { progressView } from '../terminal/progress.ts';
import { applyThreads } from '../threads.ts';
import { whereOf } from '../where.ts';

interface Flags extends RunFlags, PartyFlags {
  readonly epsilon: number;
  readonly wait?: number;
  readonly patience?: number;
  readonly purpose?: string;
  readonly seed?: string;
}

interface OpenSite {
  readonly site: Site;
  readonly choice: Reading['choice'];
  readonly close?: () => Promise<void>;
}

export async function configure(command: Command, args: readonly string[]): Promise<void> {
  command
    .description('Runs a mechanism on files pooled on this machine, or, as the analyst, on a federation.')
    .argument('<mechanism>', 'such as kmeans')
    .argument('[file...]', 'data files, - for standard input, or one database URL')
    .requiredOption(
      '--epsilon <e>',
      'the privacy budget of this run; smaller is more private, and 1 is common',
      decimal,
    );
  addPartyOptions(addRunOptions(command), "the analyst's")
    .addOption(
      new Option('--wait <seconds>', 'how long to wait for an absent party (default: 30)')
        .argParser(decimal)
        .helpGroup(FEDERATION_GROUP),
    )
    .addOption(
      new Option(
        '--patience <seconds>',
        'how long a connected holder may take before the rest go on (default: 6 hours)',
      )
        .argParser(seconds)
        .helpGroup(FEDERATION_GROUP),
    )
    .addOption(
      new Option(
        '--purpose <text>',
        'why you want the run; it is shown to approvers and kept by holders',
      ).helpGroup(FEDERATION_GROUP),
    )
    .addOption(new Option('--seed <s>').hideHelp());
  await addNamedMechanism(command, args);
  addDataOptions(command, { databases: true }).action(run);
}

async function run(name: string, files: string[], flags: Flags): Promise<void> {
  if (flags.seed !== undefined) {
    throw new InputError(
      'A seed would make the noise removable, so only `blindmeans simulate` takes --seed.',
    );
  }
  const mechanism = await loadMechanism(name);
  const request = {
    epsilon: checkEpsilon(flags.epsilon, '--epsilon'),
    delta: flags.delta,
    options: await readMechanismOptions(mechanism, flags),
  };
  await checkOutputs(mechanism, flags, [...files, flags.federation, flags.key, flags.ca]);
  const federated = flags.federation !== undefined || flags.key !== undefined;
  const schema = federated ? undefined : await schemaOf(flags);
  const { site, choice, close } = federated
    ? await openFederation(files, flags)
    : await openLocal(files, flags, { mechanism, request, federated, compact: true, schema });
  const progress = progressView();
  const result = await execute(mechanism, site, {
    ...request,
    ...choice,
    draft: schema?.draft,
    weighted: flags.weight !== undefined,
    signal: interruption(),
    onProgress: progress.show,
  })
    .finally(() => {
      progress.clear();
      return close?.().catch(() => {});
    })
    .catch((error: unknown) => deliverBroken(mechanism, error, flags));
  await deliver(mechanism, result, flags);
}

async function openFederation(files: readonly string[], flags: Flags): Promise<OpenSite> {
  if (files.length > 0 || flags.schema !== undefined || flags.weight !== undefined) {
    throw new InputError(
      "A federated run takes no data file, --schema or --weight: the rows are the agents', and the columns the federation's.",
    );
  }
  if (flags.person !== undefined)
    throw new InputError(
      'A federated run takes no --person: each agent enforces the "person" of the federation file.',
    );
  const { wait, patience, purpose } = flags;
  if (wait !== undefined && !(wait >= 0 && wait <= 86_400))
    throw new InputError(`--wait must be from 0 to 86400 seconds, not ${wait}.`);
  const { federatedSite } = await import('@blindmeans/client/federated-site');
  const waitMs = wait === undefined ? undefined : Math.round(1000 * wait);
  const patienceMs = patience && 1000 * patience;
  const site = federatedSite({ ...(await readParty(flags)), waitMs, patienceMs, purpose });
  const { columns, exclude, where = [] } = flags;
  return { site, choice: { columns, exclude, where: whereOf(site.columns, where) } };
}

async function openLocal(files: readonly string[], flags: Flags, loading: Loading): Promise<OpenSite> {
  if (files.length === 0) throw new InputError('Give the data files, or --federation and --key.');
  if (flags.purpose !== undefined || flags.patience !== undefined) {
    throw new InputError('--purpose and --patience are for a run on a federation.');
  }
  await applyThreads(flags.threads);
  const { weight, table } = flags;
  if (!files.some(isDatabaseUrl) && table === undefined) {
    const { tables, header, choice } = await loadFiles(files, flags, loading);
    return { site: { ...localSite(poolTables(tables)), header }, choice };
  }
  if (files.length > 1)
    throw new InputError('A database is read alone: give one URL, with --table, and no files.');
  const reading = await planReading(flags, loading, () => dataHeader(files[0], table));
  const { columns, person, keepText, header, choice } = reading;
  const data = await openData(files[0], {
    columns,
    weight,
    person,
    table,
    keepText,
    format: formatFrom(flags),
    schema: loading.schema,
    onStreaming: say,
  });
  try {
    reading.review(data.report);
    reading.reviewNames(data.header);
  } catch (error) {
    await data.close();
    throw error;
  }
  return {
    site: { ...localSite(data.source), header, localRecords: mostRecords(data.report) },
    choice,
    close: () => data.close(),
  };
}

// Keys, agents and aggregators. Sockets are loaded only when a party starts.
import type { RunningAggregator } from '@blindmeans/aggregator/running-aggregator';
import type { AgentOptions as InnerAgentOptions, RunningAgent } from '@blindmeans/client/agent';
import type { FullReport } from '@blindmeans/client/ledger/timeline';
import { InputError } from '@blindmeans/errors/index';
import type { FederationFile } from '@blindmeans/protocol/federation';
import { PrivateKey, generateKey as newKey } from '@blindmeans/protocol/identity';
import type { Logger } from '@blindmeans/protocol/logger';
import { type Dataset, contentsOf } from './dataset.ts';
import { readFederationFile, readKeyFile } from './party-files.ts';

export interface Key {
  /** What goes in the federation file. */
  readonly publicKey: string;
  /** The text of a private key file. Store it with mode 600. */
  toFileText(): string;
}

/** How a party finds its federation. A string is the path of the file. */
export interface Membership {
  readonly federation: FederationFile | string;
  readonly key: Key | string;
  /** Where this party reaches the aggregator, if not at the federation's URL. */
  readonly url?: string;
  /** PEM certificates to trust for wss://. */
  readonly ca?: string | Uint8Array;
}

export interface AgentOptions
  extends
    Membership,
    Pick<
      InnerAgentOptions,
      | 'stateDir'
      | 'budget'
      | 'budgetDelta'
      | 'maxEpsilonPerRun'
      | 'allowedColumns'
      | 'approve'
      | 'distance'
      | 'analystBudgets'
      | 'roundsPerEpsilon'
      | 'maxResultBytes'
      | 'tickMs'
      | 'log'
    > {
  /** Read with the federation as its schema. It may lack the columns that are not among `allowedColumns`. */
  readonly data: Dataset;
}

export interface AggregatorOptions {
  /** One federation or several. */
  readonly federation: Membership['federation'] | readonly Membership['federation'][];
  readonly key: Key | string;
  /** By default, loopback. */
  readonly host?: string;
  /** By default, the port in the federation's URL. 0 takes any free port. */
  readonly port?: number;
  /** A certificate chain and its key, as PEM. */
  readonly tls?: { readonly cert: string | Uint8Array; readonly key: string | Uint8Array };
  readonly log?: Logger;
}

export function generateKey(): Key {
  return newKey();
}

/** Resolves once the ledger is open. The agent then dials the aggregator until it is closed. */
export async function startAgent(options: AgentOptions): Promise<RunningAgent> {
  const { source } = contentsOf(options.data);
  const agent = await (
    await import('@blindmeans/client/agent')
  ).startAgent({
    ...options,
    ...(await resolveMembership(options)),
    source,
  });
  return { name: agent.name, connected: agent.connected, close: agent.close };
}

/** Resolves once it is listening. */
export async function startAggregator(options: AggregatorOptions): Promise<RunningAggregator> {
  const federations = await Promise.all([options.federation].flat().map(resolveFederation));
  if (federations.length === 0) throw new InputError('An aggregator needs a federation.');
  const key = await resolveKey(options.key);
  const { port, url, close } = await (
    await import('@blindmeans/aggregator/aggregator')
  ).startAggregator({
    ...options,
    federations,
    key,
  });
  return { port, url, close };
}

/** What a holder has spent, and on what. */
export async function readLedger(stateDir: string): Promise<FullReport> {
  return (await import('@blindmeans/client/ledger/state-folder')).readLedger(stateDir);
}

export async function resolveMembership({
  federation,
  key,
  url,
  ca,
}: Membership): Promise<Pick<Membership, 'url' | 'ca'> & { federation: FederationFile; key: PrivateKey }> {
  return { federation: await resolveFederation(federation), key: await resolveKey(key), url, ca };
}

async function resolveFederation(federation: Membership['federation']): Promise<FederationFile> {
  return typeof federation === 'string' ? readFederationFile(federation) : federation;
}

async function resolveKey(key: Key | string): Promise<PrivateKey> {
  if (key instanceof PrivateKey) return key;
  // The text of a key file must not end up in a "no such file" message.
  if (typeof key === 'string' && !key.includes('"secret"')) return readKeyFile(key);
  throw new InputError('`key` must come from generateKey, or be the path of a key file.');
}

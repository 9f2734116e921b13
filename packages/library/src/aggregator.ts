// The aggregator. Its server is loaded only when it starts.
import type { RunningAggregator } from '@blindmeans/aggregator/running-aggregator';
import { InputError } from '@blindmeans/errors/index';
import type { Logger } from '@blindmeans/protocol/logger';
import type { Key } from './key.ts';
import { type Membership, resolveFederation, resolveKey } from './membership.ts';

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

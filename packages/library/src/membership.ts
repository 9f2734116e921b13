// A party's federation and key, given as they are or as paths.
import { InputError } from '@blindmeans/errors/index';
import type { FederationFile } from '@blindmeans/protocol/federation';
import { PrivateKey } from '@blindmeans/protocol/identity';
import type { Key } from './key.ts';
import { readFederationFile, readKeyFile } from './party-files.ts';

/** How a party finds its federation. A string is the path of the file. */
export interface Membership {
  readonly federation: FederationFile | string;
  readonly key: Key | string;
  /** Where this party reaches the aggregator, if not at the federation's URL. */
  readonly url?: string;
  /** PEM certificates to trust for wss://. */
  readonly ca?: string | Uint8Array;
}

export async function resolveMembership({
  federation,
  key,
  url,
  ca,
}: Membership): Promise<Pick<Membership, 'url' | 'ca'> & { federation: FederationFile; key: PrivateKey }> {
  return { federation: await resolveFederation(federation), key: await resolveKey(key), url, ca };
}

export async function resolveFederation(federation: Membership['federation']): Promise<FederationFile> {
  return typeof federation === 'string' ? readFederationFile(federation) : federation;
}

export async function resolveKey(key: Key | string): Promise<PrivateKey> {
  if (key instanceof PrivateKey) return key;
  // The text of a key file must not end up in a "no such file" message.
  if (typeof key === 'string' && !key.includes('"secret"')) return readKeyFile(key);
  throw new InputError('`key` must come from generateKey, or be the path of a key file.');
}

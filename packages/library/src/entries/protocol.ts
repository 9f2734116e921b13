// `blindmeans/protocol`: keys and federation files, with no I/O.
import {
  type FederationFile,
  fingerprint as fingerprintOf,
  parseFederation as parse,
} from '@blindmeans/protocol/federation';

export { BlindmeansError, InputError } from '@blindmeans/errors/index';
export { PROTOCOL_VERSION } from '@blindmeans/protocol/limits';
export { type Key, generateKey, parseKey } from '../key.ts';
export type { FederationFile as Federation };

/** Checks a federation file's JSON, and fills in its defaults. */
export function parseFederation(json: unknown): FederationFile {
  return parse(json, 'The federation');
}

/** What parties compare to be sure that they hold the same federation. */
export function fingerprint(federation: FederationFile): string {
  return fingerprintOf(parse(federation, 'The federation'));
}

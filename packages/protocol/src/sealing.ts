// Boxes that pass through the aggregator, which cannot open them. Each has a random nonce in front.
import { concatBytes } from '@noble/hashes/utils.js';
import { type Field, joinFields } from './bytes.ts';
import type { Platform } from './platform.ts';
import { NONCE_BYTES, TAG_BYTES } from './primitives.ts';
import { ProtocolError } from './protocol-error.ts';

export const SEAL_BYTES = NONCE_BYTES + TAG_BYTES;

/** What a box holds. It is authenticated, so that one kind cannot stand in for another. */
export type Label = readonly [
  'terms' | 'remarks' | 'note' | 'standing' | 'content key' | 'batch' | 'result',
  ...Field[],
];

export function seal(platform: Platform, key: Uint8Array, label: Label, plaintext: Uint8Array): Uint8Array {
  const nonce = platform.random.bytes(NONCE_BYTES);
  return concatBytes(nonce, platform.primitives.encrypt(key, nonce, joinFields(...label), plaintext));
}

export function unseal({ primitives }: Platform, key: Uint8Array, label: Label, box: Uint8Array): Uint8Array {
  try {
    return primitives.decrypt(
      key,
      box.subarray(0, NONCE_BYTES),
      joinFields(...label),
      box.subarray(NONCE_BYTES),
    );
  } catch (cause) {
    throw new ProtocolError(`The ${label[0]} could not be opened with this run's keys.`, { cause });
  }
}

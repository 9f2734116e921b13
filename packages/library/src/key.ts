import { generateKey as newKey, parseKeyFile } from '@blindmeans/protocol/identity';

export interface Key {
  /** What goes in the federation file. */
  readonly publicKey: string;
  /** The text of a private key file. Store it with mode 600. */
  toFileText(): string;
}

export function generateKey(): Key {
  return newKey();
}

/** Reads the text of a private key file. */
export function parseKey(text: string): Key {
  return parseKeyFile(text, 'This');
}

// The flags with which a party finds its federation and reaches the aggregator.
import { stat } from 'node:fs/promises';
import { InputError } from '@blindmeans/errors/index';
import { readTextFile } from '@blindmeans/library/json-file';
import type { Federation } from '@blindmeans/protocol/federation';
import type { PrivateKey } from '@blindmeans/protocol/identity';
import { type Command, Option } from 'commander';
import { warn } from './terminal/print.ts';

export interface PartyFlags {
  readonly federation?: string;
  readonly key?: string;
  readonly url?: string;
  readonly ca?: string;
}

export interface Party {
  readonly federation: Federation;
  readonly key: PrivateKey;
  readonly url?: string;
  readonly ca?: string;
}

export const FEDERATION_GROUP = 'The federation:';

export function addPartyOptions(command: Command, whose: string): Command {
  const options = [
    new Option('--federation <file>', 'the federation file'),
    new Option('--key <file>', `${whose} private key`),
    new Option('--url <url>', "reach the aggregator here, in place of the file's address"),
    new Option('--ca <file>', 'trust this certificate authority (PEM) for wss://'),
  ];
  for (const option of options) command.addOption(option.helpGroup(FEDERATION_GROUP));
  return command;
}

export async function readParty({ federation, key, url, ca }: PartyFlags, tell = warn): Promise<Party> {
  if (federation === undefined || key === undefined) {
    throw new InputError('Give both --federation (the federation file) and --key (your private key file).');
  }
  const { readFederationFile } = await import('@blindmeans/library/party-files');
  return {
    federation: await readFederationFile(federation),
    key: await readOwnKey(key, tell),
    url,
    ca: ca === undefined ? undefined : await readTextFile(ca),
  };
}

/** `tell` takes a warning. */
export async function readOwnKey(path: string, tell = warn): Promise<PrivateKey> {
  const key = await (await import('@blindmeans/library/party-files')).readKeyFile(path);
  const anyoneCanRead = process.platform !== 'win32' && ((await stat(path)).mode & 0o004) !== 0;
  if (anyoneCanRead) tell(`Every user of this machine can read ${path}. Run: chmod 600 on it.`);
  return key;
}

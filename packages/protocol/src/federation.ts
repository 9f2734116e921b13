// The federation file: who the parties are, and what they have agreed. Public; every party has the same copy.
import { validate } from '@blindmeans/errors/validate';
import type { Column } from '@blindmeans/table/column';
import { type Person, personSchema, settleFolds } from '@blindmeans/table/people/person';
import { columnsSchema } from '@blindmeans/table/schema';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import { z } from 'zod';
import { exchangeKeyOf, signingKeyOf } from './identity.ts';
import { MAX_ANALYSTS, MAX_HOLDERS } from './limits.ts';
import { nameSchema } from './text.ts';

export interface Party {
  readonly name: string;
  /** A public key, as keygen prints it. */
  readonly key: string;
}

/** A federation file as it is written, where defaults may be left out. */
export interface FederationFile {
  readonly version: 1;
  readonly name: string;
  readonly aggregator: { readonly url: string; readonly key: string };
  readonly analysts: readonly Party[];
  readonly holders: readonly Party[];
  readonly columns: readonly Column[];
  /** Makes the promise one for each person. Every agent enforces it from its own copy of this file. */
  readonly person?: Person;
  /** The fewest holders whose rows an answer may cover. By default, all. */
  readonly minHolders?: number;
  /** Who adds the noise. By default, the aggregator. */
  readonly noise?: 'aggregator' | 'holders';
  /** Only with holder noise: how many holders may collude with the aggregator and an analyst. By default, 1. */
  readonly colluders?: number;
}

export interface Federation extends FederationFile {
  readonly minHolders: number;
  readonly noise: 'aggregator' | 'holders';
}

const publicKeySchema = z
  .string()
  .refine(
    (token) => signingKeyOf(token) !== undefined,
    'Not a public key, or a mistyped one. Copy the whole line that keygen printed',
  );

export const aggregatorUrlSchema = z.string().refine((text) => {
  const url = URL.parse(text);
  return url !== null && ['ws:', 'wss:'].includes(url.protocol) && !url.hash;
}, 'Expected a ws:// or wss:// address, such as ws://127.0.0.1:7420');

export const partySchema = z.strictObject({ name: nameSchema, key: publicKeySchema });

const parties = (kind: string, most: number): z.ZodType<Party[]> =>
  z
    .array(partySchema)
    .min(1, `A federation needs at least one ${kind}`)
    .max(most, `A federation may have at most ${most} ${kind}s`);

const fileSchema = z.strictObject({
  version: z.literal(1, 'This release reads only version 1'),
  name: nameSchema,
  aggregator: z.strictObject({ url: aggregatorUrlSchema, key: publicKeySchema }),
  analysts: parties('analyst', MAX_ANALYSTS),
  holders: parties('holder', MAX_HOLDERS),
  columns: columnsSchema,
  person: personSchema.optional(),
  minHolders: z.int().min(1).optional(),
  noise: z.enum(['aggregator', 'holders']).optional(),
  colluders: z.int().min(0).optional(),
});

type Complain = (path: (string | number)[], message: string) => void;

const federationSchema = fileSchema.transform((file, context): Federation => {
  const noise = file.noise ?? 'aggregator';
  const complain: Complain = (path, message) => context.addIssue({ code: 'custom', path, message });
  const federation = {
    ...file,
    columns: settleFolds(file, complain),
    minHolders: file.minHolders ?? file.holders.length,
    noise,
    ...(noise === 'holders' && { colluders: file.colluders ?? 1 }),
  };
  checkParties(federation, complain);
  checkThresholds(federation, complain);
  return federation;
});

/** Checks a federation file's JSON and fills in its defaults. `what` names the file in errors. */
export function parseFederation(json: unknown, what: string): Federation {
  return validate(federationSchema, json, what);
}

function checkParties(federation: Federation, complain: Complain): void {
  // Two signing keys can share one exchange key, and connections are told apart by that.
  const exchangeKey = (token: string, path: (string | number)[]): string => {
    const key = keysOf(token)?.exchange;
    if (!key) complain(path, 'Not a usable public key. Make a new one with keygen');
    return key ? bytesToHex(key) : token;
  };
  const aggregatorKey = exchangeKey(federation.aggregator.key, ['aggregator', 'key']);
  for (const role of ['analysts', 'holders'] as const) {
    const [names, keys] = [new Set<string>(), new Set<string>()];
    federation[role].forEach((party, i) => {
      const key = exchangeKey(party.key, [role, i, 'key']);
      if (names.has(party.name)) complain([role, i, 'name'], `Two ${role} are called "${party.name}"`);
      if (keys.has(key)) complain([role, i, 'key'], `Two ${role} have this key. Each needs its own`);
      if (key === aggregatorKey) {
        complain([role, i, 'key'], "This is the aggregator's key. The aggregator must be a separate party");
      }
      names.add(party.name);
      keys.add(key);
    });
  }
}

function checkThresholds({ holders, minHolders, noise, colluders }: Federation, complain: Complain): void {
  const { length } = holders;
  if (minHolders > length) complain(['minHolders'], `${minHolders} is more than the ${length} holders`);
  if (noise === 'holders' && minHolders < length) {
    complain(['minHolders'], `"noise": "holders" needs all ${length} holders. Leave minHolders out`);
  }
  if (colluders === undefined) return;
  if (noise !== 'holders') complain(['colluders'], 'This applies only with "noise": "holders"');
  else if (colluders >= length)
    complain(['colluders'], `${colluders} leaves no honest holder among ${length}`);
}

export interface PartyKeys {
  readonly signing: Uint8Array;
  readonly exchange: Uint8Array;
}

/** Converting a key takes a millisecond, and the parties of a simulation all read the same ones. */
const convertedKeys = new Map<string, PartyKeys>();
const MOST_CONVERTED_KEYS = 4096;

export function keysOf(token: string): PartyKeys | undefined {
  if (convertedKeys.has(token)) return convertedKeys.get(token);
  const signing = signingKeyOf(token);
  const exchange = signing && exchangeKeyOf(signing);
  if (!signing || !exchange) return undefined;
  if (convertedKeys.size >= MOST_CONVERTED_KEYS) convertedKeys.clear();
  convertedKeys.set(token, { signing, exchange });
  return { signing, exchange };
}

/** Covers all but the URL, since parties may reach the aggregator by different names. */
export function federationDigest(federation: Federation): Uint8Array {
  return sha256(
    utf8ToBytes(canonicalJson({ ...federation, aggregator: { key: federation.aggregator.key } })),
  );
}

/** The first 128 bits of the digest, for people to compare aloud. */
export function fingerprint(federation: Federation): string {
  return fingerprintOf(federationDigest(federation));
}

export function fingerprintOf(digest: Uint8Array): string {
  return bytesToHex(digest.subarray(0, 16)).replace(/(.{4})(?=.)/g, '$1-');
}

/** RFC 8785, which takes its numbers, strings and order of keys from JavaScript. */
export function canonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(',')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const members = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, member]) => `${JSON.stringify(key)}:${canonicalJson(member)}`);
  return `{${members.join(',')}}`;
}

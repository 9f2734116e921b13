// A made-up federation, with a key for each of its parties.
import { type Random, systemRandom } from '@blindmeans/numerics/random';
import { type Federation, type FederationFile, parseFederation } from '@blindmeans/protocol/federation';
import { type PrivateKey, generateKey } from '@blindmeans/protocol/identity';

export interface Cast {
  readonly federation: Federation;
  readonly aggregator: PrivateKey;
  readonly analyst: PrivateKey;
  readonly holders: readonly PrivateKey[];
}

export type Agreement = Pick<FederationFile, 'columns' | 'person' | 'minHolders' | 'noise' | 'colluders'>;

export function castOf(
  names: readonly string[],
  agreement: Agreement,
  random: Random = systemRandom(),
): Cast {
  const [aggregator, analyst] = [generateKey(random), generateKey(random)];
  const holders = names.map(() => generateKey(random));
  const file: FederationFile = {
    version: 1,
    name: 'simulation',
    aggregator: { url: 'ws://127.0.0.1', key: aggregator.publicKey },
    analysts: [{ name: 'analyst', key: analyst.publicKey }],
    holders: names.map((name, i) => ({ name, key: holders[i].publicKey })),
    ...agreement,
  };
  return { federation: parseFederation(file, 'The simulated federation'), aggregator, analyst, holders };
}

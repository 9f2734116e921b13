import { clusteringCatalog } from '@blindmeans/clustering/catalog';
import { countsCatalog } from '@blindmeans/counts/catalog';
import { synthesisCatalog } from '@blindmeans/synthesis/catalog';
import type { Catalog, Mechanism } from '@blindmeans/engine/mechanism';
import { InputError } from '@blindmeans/errors/index';
import type { input, output } from 'zod';

// It is of the counts family, and lives with the clustering because it groups rows by cluster.
const describeCatalog = {
  describe: async () => (await import('@blindmeans/clustering/describe/describe')).describe,
} satisfies Catalog;

/** Spelt out, since an inferred type would name files that the packages do not export. */
type Catalogs = typeof clusteringCatalog &
  typeof synthesisCatalog &
  typeof countsCatalog &
  typeof describeCatalog;

const catalog: Catalogs = { ...clusteringCatalog, ...synthesisCatalog, ...countsCatalog, ...describeCatalog };

export type MechanismName = keyof typeof catalog;
type Loaded<Name extends MechanismName> = Awaited<ReturnType<(typeof catalog)[Name]>>;
export type OptionsOf<Name extends MechanismName> = input<Loaded<Name>['options']>;
export type ModelOf<Name extends MechanismName> = output<Loaded<Name>['model']>;

export const MECHANISM_NAMES: readonly string[] = Object.keys(catalog);

export function isMechanismName(name: string): name is MechanismName {
  return Object.hasOwn(catalog, name);
}

export async function loadMechanism(name: string): Promise<Mechanism> {
  if (isMechanismName(name)) return catalog[name]();
  throw new InputError(
    `There is no mechanism "${String(name)}". Choose from: ${MECHANISM_NAMES.join(', ')}.`,
  );
}

export function loadAllMechanisms(): Promise<Mechanism[]> {
  return Promise.all(Object.values(catalog).map((load) => load()));
}

// The parties of a schedule, and the ciphers that they use. Keys are slow to make, so schedules of one shape share them.
import { seededRandom } from '@blindmeans/numerics/random';
import { type Members, membersOf } from '@blindmeans/protocol/members';
import type { Primitives } from '@blindmeans/protocol/primitives';
import { nodePrimitives } from '@blindmeans/transport/node-primitives';
import { type Cast, castOf } from '../federation/cast.ts';
import { ONE_HOT_COLUMNS } from './one-hot.ts';
import type { Schedule } from './schedule.ts';
import { standInPrimitives } from './stand-in-primitives.ts';

export type Ciphers = 'real' | 'stand-in';

export interface Company {
  readonly cast: Cast;
  readonly members: Members;
  readonly primitives: Primitives;
}

const companies = new Map<string, Company>();

export function companyOf({ holders, minHolders, noise }: Schedule, ciphers: Ciphers): Company {
  const shape = [holders, minHolders, noise, ciphers].join();
  const known = companies.get(shape);
  if (known) return known;
  const names = Array.from({ length: holders }, (_, i) => `holder ${i}`);
  const cast = castOf(names, { columns: ONE_HOT_COLUMNS, minHolders, noise }, seededRandom('keys'));
  const primitives =
    ciphers === 'real' ? nodePrimitives : standInPrimitives([cast.aggregator, cast.analyst, ...cast.holders]);
  const company = { cast, members: membersOf(cast.federation), primitives };
  companies.set(shape, company);
  return company;
}

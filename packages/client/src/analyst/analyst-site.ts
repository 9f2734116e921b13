// A federation as a place to run mechanisms, over any way of reaching its aggregator.
import type { Site } from '@blindmeans/engine/site';
import { InputError } from '@blindmeans/errors/index';
import { validate } from '@blindmeans/errors/validate';
import { Meter, MeteredCurator } from '@blindmeans/privacy/holder';
import { budgetFor } from '@blindmeans/privacy/wire';
import type { PrivateKey } from '@blindmeans/protocol/identity';
import { DEFAULT_WAIT_MS, MAX_WAIT_MS } from '@blindmeans/protocol/limits';
import { placeOf } from '@blindmeans/protocol/members';
import { honestHolders } from '@blindmeans/protocol/round-noise';
import { purposeSchema } from '@blindmeans/protocol/text';
import type { Caller } from '../connection/link.ts';
import type { Wishes } from './analyst-keys.ts';
import { AnalystRun, type RunSetup } from './analyst-run.ts';

/** Each run has a connection of its own, so the site holds nothing open between runs. */
export function analystSite(
  caller: Caller,
  key: PrivateKey,
  waitMs = DEFAULT_WAIT_MS,
  { purpose, patienceMs }: Wishes = {},
): Site {
  const { federation } = caller.members;
  if (!(waitMs >= 0 && waitMs <= MAX_WAIT_MS)) {
    throw new InputError(`The wait must be from 0 to ${MAX_WAIT_MS / 1000} seconds, not ${waitMs / 1000}.`);
  }
  if (patienceMs !== undefined && !(patienceMs > 0 && patienceMs <= MAX_WAIT_MS)) {
    throw new InputError(
      `The patience must be above 0 and at most ${MAX_WAIT_MS / 1000} seconds, not ${patienceMs / 1000}.`,
    );
  }
  const setup: RunSetup = {
    ...caller,
    analyst: placeOf(federation, 'analysts', key),
    identity: key.identity(caller.platform.primitives),
    waitMs: Math.ceil(waitMs),
    patienceMs: patienceMs && Math.ceil(patienceMs),
    purpose: validate(purposeSchema.optional(), purpose, 'The purpose'),
  };
  return {
    columns: federation.columns,
    federated: true,
    person: federation.person,
    async open(opening) {
      const columns = opening.columns.map((index) => federation.columns[index]);
      // The meter comes first, so that a budget it cannot plan for troubles no holder.
      const meter = new Meter(budgetFor(opening.budget, federation.person), columns, {
        answer: (batch) => run.answer(batch),
        excessVariance:
          federation.noise === 'holders' ? federation.holders.length / honestHolders(federation) : 1,
      });
      const run = await AnalystRun.open(setup, opening);
      return {
        curator: new MeteredCurator(meter),
        meter,
        noise: federation.noise,
        participants: () => run.participants(),
        close: (result) => run.close(result),
      };
    },
  };
}

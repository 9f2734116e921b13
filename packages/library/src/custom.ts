// A mechanism of the user's own. It runs at the analyst, so deployed agents serve it with no upgrade.
import type { Context, Mechanism } from '@blindmeans/engine/mechanism';
import { InputError } from '@blindmeans/errors/index';
import type { Curator } from '@blindmeans/privacy/mechanism';
import { z } from 'zod';
import { isMechanismName, loadMechanism } from './catalog.ts';

export interface CustomMechanism<Model> {
  /** Shown to holders and kept in their ledgers. It must not be that of a built-in mechanism. */
  readonly name: string;
  /** `gaussian`, the default, adds Gaussian noise and spends δ. `pure` adds Laplace noise and spends none. */
  readonly accounting?: 'gaussian' | 'pure';
  /** Asks the curator for noisy sums, and returns a model that is plain JSON. */
  readonly run: (curator: Curator, context: Context<Model>) => Promise<Model>;
}

/** Checks a mechanism of one's own, and gives its function its types. */
export function defineMechanism<Model>(mechanism: CustomMechanism<Model>): CustomMechanism<Model> {
  const { name, accounting = 'gaussian', run } = mechanism;
  if (typeof name !== 'string' || name === '' || typeof run !== 'function') {
    throw new InputError('A mechanism needs a `name` and a `run` function.');
  }
  if (isMechanismName(name)) throw new InputError(`"${name}" is a built-in mechanism. Choose another name.`);
  if (!['gaussian', 'pure'].includes(accounting))
    throw new InputError('`accounting` must be "gaussian" or "pure".');
  return mechanism;
}

export async function resolveMechanism<Model>(
  mechanism: string | CustomMechanism<Model>,
): Promise<Mechanism> {
  if (typeof mechanism !== 'object' || mechanism === null) return loadMechanism(mechanism);
  const { name, accounting = 'gaussian', run } = defineMechanism(mechanism);
  return {
    name,
    // A model with `centers` and `sizes` is then scored as clusters; any other is not scored.
    family: 'clustering',
    summary: '',
    federated: true,
    options: z.strictObject({}),
    model: z.unknown(),
    plan: () => ({
      accounting: { kind: accounting },
      run: (curator, context) => run(screened(curator), copied(context) as Context<Model>),
    }),
  };
}

/**
 * The curator's interface and nothing else of it. Its insides can plan a batch with any noise, and what passes
 * either way is copied, so that no query or column can be changed between its pricing and its evaluation.
 */
function screened(curator: Curator): Curator {
  return Object.freeze({
    columns: structuredClone(curator.columns),
    law: curator.law,
    get epsilon() {
      return curator.epsilon;
    },
    get sigma() {
      return curator.sigma;
    },
    get left() {
      return curator.left;
    },
    deviation: (share) => curator.deviation(Number(share)),
    measure: async (requests, options) => curator.measure(...copyOf(requests, options)),
    portion: (share) => screened(curator.portion(Number(share))),
  } satisfies Curator);
}

function copyOf<T extends unknown[]>(...values: T): T {
  try {
    return structuredClone(values);
  } catch (cause) {
    throw new InputError('Requests and their options must be plain data.', { cause });
  }
}

function copied(context: Context<unknown>): Context<unknown> {
  const survey = context.survey.map((found) => ({ ...found, column: structuredClone(found.column) }));
  return { ...context, columns: structuredClone(context.columns), survey };
}

// One run of a mechanism, seen as its analyst sees it: every answer and release, and then the result.
import { execute } from '@blindmeans/engine/execute';
import { forwardedCurator } from '@blindmeans/engine/forwarded-curator';
import { localSite } from '@blindmeans/engine/local-site';
import type { Mechanism } from '@blindmeans/engine/mechanism';
import type { RunRequest } from '@blindmeans/engine/prepare';
import type { Site } from '@blindmeans/engine/site';
import { BlindmeansError } from '@blindmeans/errors/index';
import type { Random } from '@blindmeans/numerics/random';
import { completeRows, kindOf, rowsUnder } from '@blindmeans/privacy/holder';
import type { Answer, CentralCurator, GapRule, Request } from '@blindmeans/privacy/mechanism';
import type { Table } from '@blindmeans/table/table';

export interface Subject {
  readonly mechanism: Mechanism;
  readonly request: RunRequest;
  /** Run the federated form. */
  readonly federated: boolean;
  /** Two tables that the mechanism's promise says must be hard to tell apart. */
  readonly neighbours: readonly [Table, Table];
}

export interface Observation {
  /** How much likelier the noisy sums are under the second table than the first, as a logarithm. */
  readonly logLikelihoodRatio: number;
  /** All else that was released. */
  readonly outputs: unknown;
  readonly kinds: ReadonlySet<string>;
}

type Measured = readonly [Request, Answer, GapRule];

export async function observe(subject: Subject, side: 0 | 1, random: Random): Promise<Observation> {
  const { mechanism, request, federated, neighbours } = subject;
  const measured: Measured[] = [];
  const released: unknown[] = [];
  const local = localSite(neighbours[side], { noise: random, coins: random });
  const site: Site = {
    columns: local.columns,
    person: local.person,
    federated,
    async open(opening) {
      const run = await local.open(opening);
      const curator = run.central && watched(run.central, measured, released);
      return { ...run, curator: curator ?? run.curator, central: curator };
    },
  };
  const outcome = await execute(mechanism, site, { ...request, seeded: random }).then(
    ({ model, columns, warnings, spending, rounds }) => ({ model, columns, warnings, spending, rounds }),
    (error: unknown) => {
      // A refusal part of the way through is an output like any other.
      if (error instanceof BlindmeansError && measured.length + released.length > 0) return { refused: true };
      throw error;
    },
  );
  let logLikelihoodRatio = 0;
  for (const [{ query }, answer, rule] of measured) {
    const [first, second] = await Promise.all(
      neighbours.map((table) => kindOf(query).evaluate(query, rowsUnder(table, rule))),
    );
    logLikelihoodRatio += logDensity(answer, second) - logDensity(answer, first);
  }
  return {
    logLikelihoodRatio,
    outputs: { outcome, released },
    kinds: new Set(measured.map(([{ query }]) => query.kind)),
  };
}

/** Up to a constant. Over a sample or a noisy copy it is only a rough guide, which weakens the test but keeps it valid. */
function logDensity({ values, law, scale }: Answer, exact: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) {
    const z = (values[i] - exact[i]) / scale;
    total -= law === 'gaussian' ? (z * z) / 2 : Math.abs(z);
  }
  return total;
}

/** The same curator, noting what it hands out. Queries and answers are copied, since a mechanism may work on them in place. */
function watched(curator: CentralCurator, measured: Measured[], released: unknown[]): CentralCurator {
  return forwardedCurator<Pick<CentralCurator, 'portion' | 'measure' | 'release'>>(curator, {
    portion: (share) => watched(curator.portion(share), measured, released),
    async measure(requests, options) {
      const answers = await curator.measure(requests, options);
      answers.forEach((answer, i) =>
        measured.push([
          structuredClone(requests[i]),
          { ...answer, values: answer.values.slice() },
          options.rows ?? completeRows(curator.columns),
        ]),
      );
      return answers;
    },
    async release(operation, share, stage, rows) {
      const value = await curator.release(operation, share, stage, rows);
      released.push(value);
      return value;
    },
  });
}

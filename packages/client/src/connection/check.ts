// Tests a deployment from one party's side. It opens no run, spends nothing and disturbs no agent.
import { type PrivateKey, generateKey } from '@blindmeans/protocol/identity';
import { PROTOCOL_VERSION } from '@blindmeans/protocol/limits';
import { fingerprint } from '@blindmeans/protocol/federation';
import type { HeaderOf } from '@blindmeans/protocol/messages';
import { type Caller, Link } from './link.ts';
import { ConnectionProblem, STEPS, type Step } from './problem.ts';
import { type ConnectionOptions, webSocketCaller } from './web-socket.ts';

export interface Finding {
  readonly step: Step;
  readonly status: 'passed' | 'failed' | 'not tested';
  readonly text: string;
  /** Only where it failed. */
  readonly fix?: string;
}

export interface ConnectionReport {
  readonly ok: boolean;
  /** One for each step, in order. The steps after a failure are not tested. */
  readonly findings: readonly Finding[];
  /** Only a party to the federation is told this. */
  readonly holders?: readonly { readonly name: string; readonly online: boolean }[];
}

/** Without a `key`, tests all but the last step. Tries once. */
export async function checkConnection(
  options: ConnectionOptions & { readonly key?: PrivateKey },
): Promise<ConnectionReport> {
  return probe(webSocketCaller(options), options.key);
}

export async function probe(caller: Caller, key?: PrivateKey): Promise<ConnectionReport> {
  const { federation } = caller.members;
  const own = (key ?? generateKey()).identity(caller.platform.primitives).exchanger;
  const outcome = await new Promise<HeaderOf<'welcome'> | ConnectionProblem>((resolve) => {
    const settle = (value: HeaderOf<'welcome'> | ConnectionProblem): void => {
      link.close();
      resolve(value);
    };
    const link = new Link(caller, 'probe', own, { up: settle, down: settle, message() {} });
  });

  const roles = (['holder', 'analyst'] as const).flatMap((role) =>
    federation[`${role}s`]
      .filter((party) => party.key === key?.publicKey)
      .map(({ name }) => `the ${role} ${name}`),
  );
  const isOperator = key?.publicKey === federation.aggregator.key;
  if (isOperator) roles.push("the aggregator's own");
  const passed: Record<Step, string> = {
    reachability: 'The aggregator can be reached.',
    version: `Both ends speak protocol version ${PROTOCOL_VERSION}.`,
    'aggregator key': 'The aggregator holds the key that the federation file pins.',
    federation: `The aggregator has the same federation file (fingerprint ${fingerprint(federation)}).`,
    'own key': `This key is known as ${roles.join(' and ')}.`,
  };
  // The first release does not welcome its own key, but says so only once all else has passed.
  const isFault = outcome instanceof ConnectionProblem && !(isOperator && outcome.step === 'own key');
  const problem = isFault ? outcome : undefined;
  const reached = problem ? STEPS.indexOf(problem.step) : STEPS.length;
  const findings = STEPS.map((step, i): Finding => {
    if (step === 'own key' && !key) return { step, status: 'not tested', text: 'No key was given.' };
    if (!problem || i < reached) return { step, status: 'passed', text: passed[step] };
    if (i > reached) return { step, status: 'not tested', text: 'An earlier step failed.' };
    return { step, status: 'failed', text: problem.message, fix: problem.fix };
  });
  const ok = findings.every(({ status }) => status !== 'failed');
  if (outcome instanceof ConnectionProblem) return { ok, findings };
  const holders = federation.holders.map(({ name }, i) => ({ name, online: outcome.online.includes(i) }));
  return { ok, findings, holders };
}

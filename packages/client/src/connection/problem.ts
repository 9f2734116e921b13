// Why a party is not connected, and what to do about it.
import { describeBreak, isAbnormal } from '@blindmeans/protocol/breaks';
import type { Break } from '@blindmeans/protocol/channel';
import { fingerprintOf } from '@blindmeans/protocol/federation';
import { PROTOCOL_VERSION } from '@blindmeans/protocol/limits';
import type { Members } from '@blindmeans/protocol/members';
import type { HeaderOf } from '@blindmeans/protocol/messages';

/** What must go right for a party to be admitted, in order. */
export const STEPS = ['reachability', 'version', 'aggregator key', 'federation', 'own key'] as const;
export type Step = (typeof STEPS)[number];

export class ConnectionProblem extends Error {
  override name = 'ConnectionProblem';
  readonly step: Step;
  readonly fix: string;
  /** Someone has to change a setting; trying again will not help. */
  readonly lasting: boolean;

  constructor(step: Step, what: string, fix: string, lasting = step !== 'reachability') {
    super(what);
    this.step = step;
    this.fix = fix;
    this.lasting = lasting;
  }

  get advice(): string {
    return `${this.message} ${this.fix}`;
  }
}

export function problemOfBreak(why: Break): ConnectionProblem {
  const broke = (what: string): ConnectionProblem =>
    new ConnectionProblem('reachability', what, 'Check the aggregator and the network between.');
  switch (why.cause) {
    case 'version':
      return new ConnectionProblem(
        'version',
        `The aggregator speaks protocol version ${why.theirs}, and this release speaks ${PROTOCOL_VERSION}.`,
        `Upgrade blindmeans ${why.theirs > PROTOCOL_VERSION ? 'here' : 'on the aggregator'}.`,
      );
    case 'handshake':
      return new ConnectionProblem(
        'aggregator key',
        'The server does not hold the aggregator key that the federation file pins.',
        "Check the URL, and compare the file's aggregator key with its operator.",
      );
    case 'invalid':
      return broke(`The connection to the aggregator broke: ${why.detail}`);
    case 'closed':
      return broke(
        `The connection to the aggregator was closed${isAbnormal(why) ? ` (${describeBreak(why)})` : ''}.`,
      );
    case 'slow':
    case 'silent':
      return broke('The aggregator is not answering.');
  }
}

export function problemOfRefusal({ cause, known }: HeaderOf<'refused'>, members: Members): ConnectionProblem {
  const { name } = members.federation;
  if (cause === 'busy') {
    return new ConnectionProblem(
      'own key',
      'This key has too many connections.',
      'Let some runs end.',
      false,
    );
  }
  if (cause === 'key') {
    return new ConnectionProblem(
      'own key',
      `This key is not a party to "${name}".`,
      'Use the key that the federation file lists for you, or have this one added.',
    );
  }
  const theirs = known.length === 0 ? '' : `; the aggregator has ${known.map(fingerprintOf).join(' and ')}`;
  return new ConnectionProblem(
    'federation',
    `The aggregator does not serve this federation file (fingerprint ${fingerprintOf(members.digest)}${theirs}).`,
    'Give every party the same file, and send the aggregator SIGHUP after any change to it.',
  );
}

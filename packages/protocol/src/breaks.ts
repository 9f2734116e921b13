// Why a connection ended, in words for a log.
import type { Break } from './channel.ts';

/** RFC 6455, section 7.4.1, and this protocol's own. */
const CLOSE_CODES: Readonly<Record<number, string>> = {
  1001: 'the other end is going away',
  1002: 'a WebSocket protocol error',
  1003: 'binary frames are not accepted',
  1006: 'it was cut without a goodbye',
  1008: 'a limit or a policy was broken',
  1009: 'a frame was too large',
  1011: 'an error at the other end',
  4000: 'the other end found the connection broken',
};

export function describeBreak(why: Break): string {
  switch (why.cause) {
    case 'closed': {
      const meaning = why.detail ?? CLOSE_CODES[why.code ?? 0];
      if (why.code === undefined) return meaning ?? 'closed';
      return `close code ${why.code}${meaning ? `: ${meaning}` : ''}`;
    }
    case 'invalid':
      return why.detail.replace(/\.$/, '');
    case 'version':
      return `the other end speaks protocol version ${why.theirs}`;
    case 'handshake':
      return 'the two ends pin different aggregator keys';
    case 'slow':
    case 'silent':
      return 'the other end fell silent';
  }
}

/** Anything but a goodbye. */
export function isAbnormal(why: Break): boolean {
  return why.cause !== 'closed' || why.detail !== undefined || (why.code ?? 1000) !== 1000;
}

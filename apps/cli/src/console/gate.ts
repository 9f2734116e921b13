// Who may use the holder's page. Other users of this machine lack the secret; other sites in the holder's own
// browser lack it too, and are refused by Host and Origin even if they have learnt it.
//
// The secret is the first part of every path. A cookie would be sent to every other port on loopback.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

/** On any port, since a tunnel may bring the page to another. A name that a stranger points here is none of these. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1])(:\d{1,5})?$/;

export function newSecret(): string {
  return randomBytes(32).toString('base64url');
}

/** The rest of the path, after the secret, or undefined if the request must be refused. */
export function admittedPath(
  { method, url = '', headers }: Pick<IncomingMessage, 'method' | 'url' | 'headers'>,
  secret: string,
): string | undefined {
  const { host = '', origin, 'sec-fetch-site': site = 'none', 'sec-fetch-dest': destination } = headers;
  if (!LOOPBACK_HOST.test(host)) return undefined;
  const isRead = method === 'GET' || method === 'HEAD';
  if (origin === undefined ? !isRead : origin !== `http://${host}`) return undefined;
  // A link from elsewhere may open the page, but nothing elsewhere may load, frame or post to it.
  if (site !== 'none' && site !== 'same-origin' && !(isRead && destination === 'document')) return undefined;

  const [, given = '', path = ''] = /^\/([^/?]*)([^?]*)/.exec(url) ?? [];
  const [offered, expected] = [Buffer.from(given), Buffer.from(secret)];
  return offered.length === expected.length && timingSafeEqual(offered, expected) ? path : undefined;
}

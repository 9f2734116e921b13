// The aggregator's TLS certificate. A bad one is found here, where the operator can mend it, and not by each caller.
import { X509Certificate, createPrivateKey } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { InputError, messageOf } from '@blindmeans/errors/index';

/** A certificate chain and its key, as PEM. */
export interface TlsFiles {
  readonly cert: string | Uint8Array;
  readonly key: string | Uint8Array;
}

export interface Certificate {
  readonly pair: { readonly cert: Buffer; readonly key: Buffer };
  readonly leaf: X509Certificate;
  readonly ends: Date;
}

export const DAY_MS = 86_400_000;
const WARNING_DAYS = 14;

/** Throws an InputError unless a TLS handshake could be made with the two. */
export function checkCertificate(files: TlsFiles): Certificate {
  const pair = { cert: Buffer.from(files.cert), key: Buffer.from(files.key) };
  const leaf = attempt('The TLS certificate must be in PEM form', () => new X509Certificate(pair.cert));
  const key = attempt('The TLS key must be a private key in PEM form, with no passphrase', () =>
    createPrivateKey({ key: pair.key, passphrase: '' }),
  );
  // OpenSSL compares the two only if they are of one type.
  if (!leaf.checkPrivateKey(key)) {
    throw new InputError(
      `The TLS key (${key.asymmetricKeyType}) is not the key of the certificate (${leaf.publicKey.asymmetricKeyType}). ` +
        "Give a matching pair, with the server's own certificate first in its file.",
    );
  }
  attempt('The TLS certificate and key cannot be used', () => createSecureContext(pair));
  return { pair, leaf, ends: new Date(leaf.validTo) };
}

export function isValidAt({ leaf, ends }: Certificate, now: Date): boolean {
  return new Date(leaf.validFrom) <= now && now < ends;
}

/** Only a warning, even after the end: a proxy in front may not look at the certificate. */
export function expiryWarning({ leaf, ends }: Certificate, now: Date): string | undefined {
  const starts = new Date(leaf.validFrom);
  if (now < starts)
    return `The TLS certificate is not valid before ${starts.toISOString()}. Check the clock.`;
  const days = (ends.getTime() - now.getTime()) / DAY_MS;
  if (days > WARNING_DAYS) return undefined;
  const state = days > 0 ? `expires within ${Math.ceil(days)} day${days > 1 ? 's' : ''}, at` : 'expired at';
  return `The TLS certificate ${state} ${ends.toISOString()}. Renew it, and send SIGHUP.`;
}

export function coversHost({ leaf }: Certificate, hostname: string): boolean {
  const host = hostname.replace(/^\[|]$/g, '');
  return (/^[\d.]+$|:/.test(host) ? leaf.checkIP(host) : leaf.checkHost(host)) !== undefined;
}

function attempt<T>(problem: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    throw new InputError(`${problem} (${messageOf(cause)}).`, { cause });
  }
}

// The certificate authorities that this machine trusts. By itself, Node trusts only the list that it was built with.
import { readFileSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import tls from 'node:tls';

/** Where Debian, Red Hat, SUSE, and then Alpine, macOS and the BSDs keep the system's bundle. */
const BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** Node's own, with the system's or those that OpenSSL's variables name, and those of NODE_EXTRA_CA_CERTS. */
export function systemCas(env: NodeJS.ProcessEnv = process.env): string[] {
  // From Node 22.15, this reads the stores of Windows and macOS too.
  const { getCACertificates } = tls as { getCACertificates?: (type: string) => string[] };
  const files = [
    ...(env.SSL_CERT_FILE ? [env.SSL_CERT_FILE] : BUNDLES),
    ...(env.SSL_CERT_DIR?.split(delimiter).flatMap(filesIn) ?? []),
    ...(env.NODE_EXTRA_CA_CERTS ? [env.NODE_EXTRA_CA_CERTS] : []),
  ];
  // An operator who has told Node to use OpenSSL's store alone has taken Node's own list out.
  const flags = [...process.execArgv, env.NODE_OPTIONS].join(' ');
  const bundled = /--use[-_]openssl[-_]ca/.test(flags) ? [] : tls.rootCertificates;
  const texts = [...bundled, ...(getCACertificates?.('system') ?? []), ...files.map(textOf)];
  // Most are in several of these lists, and each takes time to load.
  return [...new Map(texts.flatMap(certificatesIn).map((pem) => [pem.replace(/\s/g, ''), pem])).values()];
}

export function certificatesIn(text: string): string[] {
  return text.match(CERTIFICATE) ?? [];
}

// As with OpenSSL, a store that is not there adds nothing.
function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

function textOf(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}

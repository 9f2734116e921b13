import { execFileSync, spawnSync } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { expect, it } from 'vitest';
import { portOf } from './aggregator.ts';
import { DAY_MS, checkCertificate, coversHost, expiryWarning, isValidAt } from './certificate.ts';
import { serve } from './server.ts';

it.each([
  ['wss://hub.example.org:443/path', 443],
  ['WS://[::1]:80', 80],
  ['ws://ann:443@hub.example.org:8443', 8443],
  ['wss://hub.example.org/at:443', undefined],
])('finds the port that %s names', (url, port) => {
  expect(portOf(url)).toBe(port);
});

it('does not take an empty host for every address', async () => {
  await expect(serve({}, { host: '' })).rejects.toThrow(/host is empty/);
});

it.skipIf(spawnSync('openssl', ['version']).error)(
  'checks a certificate against its key, its name and the time',
  () => {
    const pem = { type: 'pkcs8', format: 'pem' };
    const line =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 30 -subj /CN=hub -keyout - -addext subjectAltName=DNS:hub.example.org';
    const both = execFileSync('openssl', line.split(' '), { encoding: 'utf8', stdio: 'pipe' });
    const certificate = checkCertificate({ cert: both, key: both });
    const [ec, edwards] = [
      generateKeyPairSync('ec', { namedCurve: 'P-256' }),
      generateKeyPairSync('ed25519'),
    ];
    for (const { privateKey } of [ec, edwards])
      expect(() => checkCertificate({ cert: both, key: privateKey.export(pem) })).toThrow(
        /is not the key of the certificate/,
      );
    const locked = ec.privateKey.export({ ...pem, cipher: 'aes-128-cbc', passphrase: 'locked' });
    expect(() => checkCertificate({ cert: both, key: locked })).toThrow(/no passphrase/);
    expect(['hub.example.org', 'example.org', '[::1]'].map((host) => coversHost(certificate, host))).toEqual([
      true,
      false,
      false,
    ]);

    const before = (days) => new Date(certificate.ends.getTime() - days * DAY_MS);
    expect(
      [31, 15, 13.5, -1].map((days) => [
        isValidAt(certificate, before(days)),
        expiryWarning(certificate, before(days)),
      ]),
    ).toEqual([
      [false, expect.stringMatching(/not valid before/)],
      [true, undefined],
      [true, expect.stringMatching(/expires within 14 days/)],
      [false, expect.stringMatching(/expired at/)],
    ]);
  },
);

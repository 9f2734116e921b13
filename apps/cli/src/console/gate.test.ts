import { expect, it } from 'vitest';
import { admittedPath, newSecret } from './gate.ts';

const secret = newSecret();
const [host, origin] = ['127.0.0.1:7421', 'http://127.0.0.1:7421'];
const pathOf = (method, headers, url = `/${secret}/pause?all`) =>
  admittedPath({ method, url, headers: { host, ...headers } }, secret);

it.each([
  ['GET', {}],
  ['GET', { host: 'localhost:9000', 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }],
  ['POST', { origin, 'sec-fetch-site': 'same-origin' }],
])('admits %s with %j', (method, headers) => {
  expect(pathOf(method, headers)).toBe('/pause');
});

it.each([
  ['GET', { host: undefined }],
  ['GET', { host: 'localhost.example.org:7421' }],
  ['GET', { host: '127.0.0.1:7421@example.org' }],
  ['GET', { origin: 'http://127.0.0.1:8080' }],
  ['GET', { 'sec-fetch-site': 'same-site', 'sec-fetch-dest': 'iframe' }],
  ['POST', {}],
  ['POST', { origin: 'null' }],
  ['POST', { origin, 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }],
])('refuses %s with %j', (method, headers) => {
  expect(pathOf(method, headers)).toBeUndefined();
});

it('needs the whole secret, in its place', () => {
  for (const url of [
    '/',
    '',
    `/${secret.slice(1)}/`,
    `/${secret}x/`,
    `/?${secret}`,
    `//${secret}/`,
    `/${newSecret()}/`,
  ])
    expect(pathOf('GET', {}, url)).toBeUndefined();
});

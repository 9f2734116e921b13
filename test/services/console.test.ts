// The holder's page in a real browser. With SCREENSHOTS=FOLDER, pictures of it are kept there.
import { once } from 'node:events';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { federationFolder, logOf } from '../federation.fixture.ts';
import { launchChromium } from './chromium.fixture.ts';
import { freePorts } from './servers/server.ts';

const SCRIPT = `<script>document.title = 'run'</script><img src=x onerror="document.title = 'run'">`;
const FORMULA = '=HYPERLINK("x","y")';

const folder = federationFolder();
const fetched = [];
let browser, page, north, address;

const ask = (purpose) =>
  folder.start([
    ...'run kmeans --federation federation.json --key analyst.key --k 2 --epsilon 1 --json'.split(' '),
    '--purpose',
    purpose,
  ]);
const shows = (selector, text) => page.locator(selector).filter({ hasText: text }).first().waitFor();
const picture = (name) =>
  page.screenshot({ path: join(process.env.SCREENSHOTS ?? folder.cwd, `${name}.png`), fullPage: true });
const holdersOf = async (analyst) => JSON.parse((await analyst.ended).stdout).holders;

async function startNorth() {
  north = folder.agent('north', '--console 0 --approve --analyst-budget analyst=10');
  await north.said(/"connected"/);
  address = logOf(north).find(({ event }) => event === 'console').url;
  await page.goto(address);
}

function statusOf(url, options = {}) {
  return new Promise((resolve, reject) =>
    request(url, options, (response) => resolve(response.resume().statusCode))
      .on('error', reject)
      .end(),
  );
}

beforeAll(async () => {
  folder.locate(`ws://127.0.0.1:${(await freePorts(1))[0]}`);
  browser = await launchChromium();
  page = await browser.newPage({ viewport: { width: 1000, height: 800 } });
  page.setDefaultTimeout(120_000);
  page.on('request', (sent) => fetched.push(sent.url()));
  await folder.aggregator().said(/listening/);
  await Promise.all([
    startNorth(),
    ...['south', 'west'].map((name) => folder.agent(name).said(/"connected"/)),
  ]);
});
afterAll(() => browser?.close());

it('shows the connection, the fingerprint, the budget and what the data would lose', async () => {
  await shows('#status .good', 'Connected');
  const fingerprint = (await folder.run('federation fingerprint federation.json')).stdout.trim();
  expect(await page.innerText('#federation')).toContain(fingerprint);
  expect(await page.innerText('#budget')).toMatch(/ε = 100 left of 100[^]*ε = 10 free, of a share of 10/);
  expect(await page.innerText('#data')).toMatch(/1,358 rows[^]*x\s+0\s+1\s+0\s+0/);
  expect(await page.content()).not.toContain('telltale');
});

it('shows a waiting run as it comes, with its purpose as text, and approves it by keyboard', async () => {
  const analyst = ask(SCRIPT);
  await shows('article', 'analyst asks for a run');
  const card = await page.innerText('article');
  expect(card).toContain(SCRIPT);
  expect(card).toMatch(
    /Cost\s+ε = 1, δ = 1e-6\s+Left afterwards\s+ε = 99, δ = 0.009999\s+Protects\s+Each row\s+Columns\s+x/,
  );
  expect(await page.locator('main script, main img').count()).toBe(0);
  expect(await page.title()).toBe('(1) north: blindmeans');
  await picture('console-waiting');
  expect(await folder.spent('south')).toBe(0);

  for (let i = 0; i < 3; i++) await page.keyboard.press('Tab');
  expect(await page.evaluate('document.activeElement.textContent')).toBe('Approve');
  await page.keyboard.press('Enter');
  expect(await holdersOf(analyst)).toEqual(['north', 'south', 'west']);
  await shows('#budget', 'ε = 99 left');
  expect(await page.evaluate('document.activeElement.id')).toBe('said');
});

it('refuses a request with no secret or from another origin, and leaves the run waiting', async () => {
  const analyst = ask(FORMULA);
  const approve = new URL(
    await page.getByRole('button', { name: 'Approve' }).getAttribute('data-action'),
    address,
  );
  const { origin, port } = approve;
  const post = (headers) => ({ method: 'POST', headers });
  const statuses = await Promise.all([
    statusOf(origin),
    statusOf(`${origin}/state`),
    statusOf(`${origin}/${'A'.repeat(43)}/history.csv`),
    statusOf(approve.href.replace(address, `${origin}/`), post({ origin })),
    statusOf(address, { headers: { host: `rebound.example:${port}` } }),
    statusOf(address, { headers: { origin: 'http://other.example' } }),
    statusOf(approve, post({})),
    statusOf(approve, post({ origin: 'null' })),
  ]);
  expect(statuses).toEqual(Array(8).fill(403));
  expect(await statusOf(approve)).toBe(404);

  // Another site in the same browser, which has even learnt the secret.
  const site = createServer((_, response) =>
    response.setHeader('content-type', 'text/html').end(`<iframe src="${address}"></iframe>`),
  );
  await once(site.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => site.close().closeAllConnections());
  const other = await browser.newPage();
  await other.goto(`http://127.0.0.1:${site.address().port}/`);
  await other.evaluate(`fetch('${approve}', { method: 'POST', mode: 'no-cors' }).catch(() => {})`);
  expect(await other.evaluate(`fetch('${address}state').then(() => 'read', () => 'blocked')`)).toBe(
    'blocked',
  );
  expect(await other.frames()[1].locator('article').count()).toBe(0);
  await other.close();

  await page.getByRole('button', { name: 'Refuse' }).click();
  await shows('#said', 'Refused.');
  expect((await analyst.ended).stderr).toContain('north refused: The holder did not approve the run.');
  expect(await folder.spent('north')).toBe(1);
  expect(await statusOf(approve, post({ origin }))).toBe(409);
});

it("opens a past run's report, and says so if a result cannot be drawn", async () => {
  await page.getByRole('link', { name: 'Report' }).click();
  await shows('h1', '2 clusters');
  expect(await page.innerText('body')).toContain('north, south, west');
  await picture('console-report');
  writeFileSync(folder.path(`north/results/${readdirSync(folder.path('north/results'))[0]}`), SCRIPT);
  await page.reload();
  expect(await page.innerText('body')).toMatch(/^No report can be made of this result.*not valid JSON/);
  await page.goto(address);
});

it('pauses, stays paused under a new secret after a restart, and resumes', async () => {
  const waiting = ask('Asked before the pause');
  await shows('article', 'Asked before the pause');
  await page.getByRole('button', { name: 'Pause' }).click();
  expect((await waiting.ended).stderr).toContain('north refused: The holder has paused its agent.');

  const earlier = address;
  north.child.kill();
  await page.locator('#lost').waitFor();
  await startNorth();
  expect(new URL(address).pathname).not.toBe(new URL(earlier).pathname);
  const status = JSON.parse((await folder.party('status', 'analyst', '--json').ended).stdout);
  expect(status.holders[0]).toMatchObject({ online: true, accepting: false, budgetLeft: 9 });
  expect(await holdersOf(ask('Asked during the pause'))).toEqual(['south', 'west']);
  await page.getByRole('button', { name: 'Resume' }).click();
  await shows('#said', 'Resumed.');
});

it('reloads the data by its button, and keeps the old when the new is bad', async () => {
  folder.write('rows.csv', 'y\n1\n');
  await page.getByRole('button', { name: 'Reload files' }).click();
  await shows('#data', 'The last reload failed');
  expect(await page.innerText('#data')).toContain('1,358 rows');
  folder.write('rows.csv', 'x\n0.5\n7\n');
  await page.getByRole('button', { name: 'Reload files' }).click();
  await shows('#data', 'had 2 rows');
  expect(await page.innerText('#data')).toMatch(/x\s+0\s+0\s+1\s+0/);
});

it('exports the history, with no formula in it', async () => {
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Export as CSV' }).click(),
  ]);
  const rows = parse(readFileSync(await download.path()), { bom: true, columns: true });
  expect(rows.map(({ event, purpose }) => `${event} ${purpose}`.trim())).toEqual([
    'capped',
    `approved ${SCRIPT}`,
    `charged ${SCRIPT}`,
    `refused '${FORMULA}`,
    'paused',
    'refused Asked before the pause',
    'refused Asked during the pause',
    'resumed',
    'reloaded',
  ]);
  expect(rows[2]).toMatchObject({ analyst: 'analyst', mechanism: 'kmeans', columns: 'x', epsilon: '1' });
});

it('fits a phone, and has loaded nothing from anywhere else', async () => {
  await picture('console-history');
  await page.setViewportSize({ width: 375, height: 700 });
  await picture('console-phone');
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(375);
  expect(new Set(fetched.map((url) => new URL(url).hostname))).toEqual(new Set(['127.0.0.1']));
  const policy = (await fetch(address)).headers.get('content-security-policy');
  expect(policy).toMatch(/^default-src 'none'.*script-src 'self';/);
  expect(policy).not.toContain('unsafe');
});

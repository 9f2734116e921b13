// The report in a real browser. With SCREENSHOTS=FOLDER, a picture of each page is kept there.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { openResult } from '@blindmeans/library/index';
import { range } from '@blindmeans/numerics/vectors';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { scratch } from '../cli.fixture.ts';
import { IMAGE, RESULTS, SCRIPT } from '../results.fixture.ts';
import { DESCRIPTION, STAYS } from '../stays.fixture.ts';
import { launchChromium } from './chromium.fixture.ts';
import { layoutFaults } from './layout.fixture.ts';

const here = scratch();
let browser;

beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

/** Wide figures in many columns with long names, and all but two of the clusters on one spot. */
function crowded(k) {
  const columns = range(25).map((c) => ({
    name: `AMOUNTOUTSTANDINGATTHEENDOFQUARTER${c}`,
    min: 0,
    max: 1e7,
  }));
  const model = {
    centers: range(k).map((j) => columns.map((_, c) => 1_234_567 + (j < 2 && c % 2 === j ? 8e6 : 100 * j))),
    sizes: range(k).map(() => 123_456),
    margins: range(k).map(() => columns.map(() => 70)),
    sizeMargins: range(k).map(() => 80),
    uncertainty: range(k).map(() => 0.01),
    tooSmall: range(k).map(() => false),
  };
  return { ...STAYS, columns, model };
}

const PAGES = {
  ...Object.fromEntries(Object.entries(RESULTS).map(([kind, make]) => [kind, async () => [await make()]])),
  stays: () => [STAYS, { names: ['Births', IMAGE, 'Long stays after surgery, at a very high cost'] }],
  description: () => [DESCRIPTION],
  'six-named': () => [crowded(6), { names: range(6).map((j) => `Wholesale buyers ${j}`) }],
  thirty: () => [crowded(30)],
};

it.each(Object.keys(PAGES))('the report of %s fits any screen, prints, and runs nothing', async (kind) => {
  const [result, options] = await PAGES[kind]();
  here.write('page.html', await (await openResult(result)).report({ ...options, title: SCRIPT }));
  const page = await browser.newPage();
  const fetched = [];
  page.on('request', (request) => fetched.push(request.url()));
  const address = pathToFileURL(here.path('page.html')).href;
  await page.goto(address);
  expect([await page.title(), fetched, await page.locator('script, img').count()]).toEqual([
    SCRIPT,
    [address],
    0,
  ]);
  for (const width of [360, 760, 1100]) {
    await page.setViewportSize({ width, height: 800 });
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${kind}-${width}.png`), fullPage: true });
    expect((await page.evaluate(layoutFaults)).slice(0, 5), `at ${width} pixels`).toEqual([]);
  }
  expect((await page.pdf()).toString('latin1')).toMatch(/^%PDF/);
  await page.close();
});

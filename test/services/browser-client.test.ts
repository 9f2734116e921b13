// The built client, bundled as a web app would bundle it, in a real browser.
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { launchChromium } from './chromium.fixture.ts';

const APP = `
import { openResult, run, tableFromRows } from 'blindmeans/client';
import { generateKey, parseKey } from 'blindmeans/protocol';

globalThis.app = async () => {
  const schema = { columns: ['x', 'y'].map((name) => ({ name, min: 0, max: 100 })) };
  const rows = Array.from({ length: 30000 }, (_, i) => ({ x: (i % 3 ? 20 : 80) + (i % 5) - 2, y: (i % 3 ? 30 : 70) + (i % 7) - 3 }));
  const result = await run('kmeans', tableFromRows(rows, { schema }), { epsilon: 10, options: { k: 2 } });
  const opened = await openResult(result);
  const key = generateKey();
  return {
    result,
    labels: opened.apply([{ x: 75, y: 75 }, { x: 25, y: 25 }]),
    page: await opened.report(),
    keyIsKept: parseKey(key.toFileText()).publicKey === key.publicKey,
  };
};`;

it('runs kmeans on rows in memory', async () => {
  const { outputFiles } = await build({
    stdin: { contents: APP, resolveDir: process.cwd() },
    bundle: true,
    platform: 'browser',
    logLevel: 'error',
    write: false,
  });
  const browser = await launchChromium();
  try {
    const page = await browser.newPage();
    await page.addScriptTag({ content: outputFiles[0].text });
    const { result, ...rest } = await page.evaluate('app()');
    // The noise cannot be seeded here. It is some hundreds of times smaller than this tolerance.
    const near = (values) => values.map((value) => expect.closeTo(value, -1));
    expect(result.model.centers).toEqual([near([20, 30]), near([80, 70])]);
    expect(result.privacy).toMatchObject({ epsilon: 10, private: true });
    expect(rest).toEqual({ labels: ['1', '0'], page: expect.stringContaining('<svg'), keyIsKept: true });
  } finally {
    await browser.close();
  }
});

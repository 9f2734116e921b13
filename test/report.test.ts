import { openResult } from '@blindmeans/library/index';
import { describe, expect, it } from 'vitest';
import { RESULTS } from './results.fixture.ts';

const pageOf = async (result) => (await openResult(result)).report();

describe.each([
  [
    'clusters',
    [
      '3 clusters',
      'Where the centres lie',
      'Why 3 clusters',
      'Not private',
      'holder-1, holder-2',
      'non-private NICV',
    ],
  ],
  ['spans', ['3 clusters', 'Where they lie']],
  ['synthesis', ['synthetic table', 'share of rows', '2024-01-01 to']],
  ['counts', ['The total is about', '95% confidence']],
])('the report of %s', (kind, expected) => {
  it('shows its findings and its promise, and keeps names as text', async () => {
    const page = await pageOf(await RESULTS[kind]());
    for (const text of [...expected, 'wrong at least 11 times in 100', 'Where the privacy budget went'])
      expect(page).toContain(text);
    expect(page).not.toMatch(/<script|<img|<link|<a |NaN|undefined/);
    expect(page.replaceAll(/xmlns(:xlink)?="[^"]*"/g, '')).not.toMatch(/https?:/);
  });
});

it('says when a run broke off, who dropped out, and when the promise is weaker', async () => {
  const result = await RESULTS.clusters();
  const page = await pageOf({
    ...result,
    privacy: { ...result.privacy, private: true, notion: 'distance', distance: 2 },
    dropped: [{ holder: '<b>south', round: 3 }],
    complete: false,
    model: null,
    simulation: undefined,
  });
  for (const text of ['Incomplete', '&#60;b&#62;south dropped out', 'A weaker promise'])
    expect(page).toContain(text);
  expect(page).not.toContain('Not private');
});

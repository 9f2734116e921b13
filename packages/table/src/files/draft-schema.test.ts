import { expect, it } from 'vitest';
import { parseSchema } from '../schema.ts';
import { read, saved } from './files.fixture.ts';
import { openFile } from './open.ts';

it('drafts a schema under which nothing is clipped, with round bounds and no names of people', async () => {
  const rows = Array.from({ length: 30 }, (_, r) =>
    [
      r,
      `person ${r}`,
      17 + 2 * r,
      r === 3 ? 'NA' : `${r},25`,
      ['North', 'south ', 'north'][r % 3],
      `${r + 1}/03/2024`,
      '',
      2,
    ].join(';'),
  );
  const text = `;name;age;score;region;seen;spare;n\n${rows.join('\n')}`;
  const { columns, warnings } = await (await openFile(saved(text))).draftSchema({ weight: 'n' });
  expect(columns).toEqual([
    { name: 'age', min: 10, max: 80, integer: true },
    { name: 'score', min: 0, max: 30, decimals: 2, missing: null },
    { name: 'region', values: ['North', 'south'] },
    { name: 'seen', date: true, min: '2024-01-01', max: '2024-12-31', integer: true },
  ]);
  expect(warnings).toEqual(
    ['"name" is left out', '"score" has missing or unreadable cells (1)', '"spare" is left out'].map((part) =>
      expect.stringContaining(part),
    ),
  );
  const again = await read(text, { columns: parseSchema({ columns }, 'draft') });
  expect(again.warnings).toBe('data: kept a gap for 1 cell: 1 missing in "score" (line 5: "NA").');
});

async function draftOf(cellsOf, count) {
  const lines = Array.from({ length: count }, (_, r) => cellsOf(r).join(','));
  const header = cellsOf(0).map((_, c) => `c${c}`);
  return (await (await openFile(saved([header.join(','), ...lines].join('\n')))).draftSchema({})).columns;
}

it('drafts packed dates as dates, and other numbers of eight digits as numbers', async () => {
  const cellsOf = (r) => [
    20220101 + 100 * (r % 12) + (r % 28),
    r % 5 ? 20220315 + (r % 9) : '00000000',
    20220101 + 7 * r,
  ];
  const year = { date: true, min: '2022-01-01', max: '2022-12-31', integer: true };
  expect(await draftOf(cellsOf, 60)).toEqual([
    { name: 'c0', ...year },
    { name: 'c1', ...year, missing: null },
    { name: 'c2', min: 20220100, max: 20220600, integer: true },
  ]);
});

it.each([
  ['first', (r) => r < 6000],
  ['last', (r) => r >= 6000],
  ['throughout', (r) => r % 3 === 0],
])('finds a code for "not applicable" that comes %s', async (_, applies) => {
  // Wide enough that the rows sampled for a first look end before row 6,000.
  const filler = Array.from({ length: 46 }, () => 1);
  const coded = (r) => [r % 1000, r % 4, `2021-03-1${r % 9}`].map((cell) => (applies(r) ? 'N' : cell));
  const columns = await draftOf((r) => [...coded(r), applies(r) ? -999 : r % 50, ...filler], 7000);
  expect(columns.slice(0, 4)).toEqual([
    { name: 'c0', min: 0, max: 1000, integer: true, missing: null },
    { name: 'c1', values: ['0', '1', '2', '3', 'N'] },
    { name: 'c2', date: true, min: '2021-01-01', max: '2021-12-31', integer: true, missing: null },
    { name: 'c3', min: 0, max: 50, integer: true, na: [-999], missing: null },
  ]);
});

it.each([
  ['2022-03-15', '9999-12-31', { na: ['9999-12-31'] }],
  ['2022-03-15', '9999-12-31 23:59:59', { na: ['9999-12-31T23:59:59.000Z'] }],
  ['2022-03-15', '1900-01-01', { na: ['1900-01-01'] }],
  ['2022-03-15', '0000-00-00 00:00:00', {}],
  ['20220315', '99991231', { na: ['9999-12-31'] }],
  ['20220315', '0', {}],
  ['20220315.0', 'NaN', {}],
])('drafts days such as %s with %s as a gap, and reads them so', async (day, code, na) => {
  const cells = [code, day, code, day.replace('15', '16'), day];
  const columns = await draftOf((r) => [cells[r]], cells.length);
  const year = { date: true, min: '2022-01-01', max: '2022-12-31', integer: true };
  expect(columns).toEqual([{ name: 'c0', ...year, ...na, missing: null }]);
  const again = await read(['c0', ...cells].join('\n'), { columns: parseSchema({ columns }, 'draft') });
  expect(again.warnings).toMatch(/^data: kept a gap for 2 cells/);
});

it.each([
  ['a near placeholder', ['1970-01-01', '1968-05-01', '1975-02-03'], { min: '1968-01-01', date: true }],
  ['a packed time', ['20220315101112', '20220316090000'], { date: true, max: '2023-01-01' }],
  ['codes with decimals', ['-999.9', '-3.5', '21.5'], { max: 30, na: [-999.9] }],
  ['two codes', ['777', '999', '1', '14'], { max: 14, na: [777, 999] }],
  ['a true 99.9', ['99.9', '50', '80'], { max: 100, decimals: 1 }],
  ['-1 among amounts', ['-1', '3', '871'], { min: -1, max: 900 }],
  ['true negative values', ['-1', '-30', '871'], { min: -100 }],
  ['dust from sums', [115 * 0.01, 100.1 - 100, 7], { decimals: 2 }],
  ['32-bit floats', [47.7, 3.25].map(Math.fround), { decimals: 2 }],
  ['a large short number', [1000000.25, 3], { decimals: 2 }],
  ['leading zeros', ['02139', '90210'], { values: ['02139', '90210'] }],
  ['months', [202212, 202301], { values: ['202212', '202301'] }],
])('drafts a column with %s', async (_, cells, expected) => {
  const [column] = await draftOf((r) => [cells[r % cells.length]], 12);
  expect(column).toMatchObject(expected);
  expect('na' in column).toBe('na' in expected);
});

it.each([
  [['-1', '3', '871'], 'has no negative value but -1. If that means "missing", list it under "na"'],
  [['02139', '90210'], 'has numbers with leading zeros, so it is drafted as categories'],
  [Array.from({ length: 600 }, (_, r) => `0${2000 + r}`), 'leading zeros, but is drafted as an amount'],
])('says what it doubted in a column (%#)', async (cells, warning) => {
  const lines = Array.from({ length: 600 }, (_, r) => cells[r % cells.length]);
  const { warnings } = await (await openFile(saved(['code', ...lines].join('\n')))).draftSchema({});
  expect(warnings).toEqual([expect.stringContaining(warning)]);
});

it('drafts a category with a plain space for a no-break one, and reads both as it', async () => {
  const text = 'age,region\n30,North\u00a0East\n41,North East\n52,South\n';
  const { columns } = await (await openFile(saved(text))).draftSchema({ columns: ['region'] });
  expect(columns).toEqual([{ name: 'region', values: ['North East', 'South'] }]);
  expect((await read(text, { columns })).rows).toEqual([[0], [0], [1]]);
});

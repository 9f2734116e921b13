// A damaged file of any kind is read or refused, and nothing else.
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, it } from 'vitest';
import { EFFORT, damaged, fuzzing, unlessRefused } from '../../../numerics/src/fuzz.fixture.ts';
import { cellsOf, printed, saved } from './files.fixture.ts';
import { openFile } from './open.ts';
import { rowsXml, workbookOf } from './xlsx/workbook.fixture.ts';
import { zipOf } from './zip.fixture.ts';

const CSV = 'Title\n\nx,note,y\n1.5,"a, ""b""\nc",2\n3,plain,4e1\r\n5,"",6\n';
const SHEET = `${rowsXml([
  ['x', 'y'],
  [1.5, 'a'],
])}<row r="4"><c r="A4" s="1"><v>3</v></c><c r="B4" t="s"><v>0</v></c></row>`;
const PARQUET = parquetWriteBuffer({
  columnData: [
    { name: 'x', data: [1.5, null] },
    { name: 'y', data: ['a', 'a'] },
  ],
});
const JSON_PIECES = [...'{}[]",:\\\n'.split(''), 'null', 'NaN', '1e999', '"__proto__":'];
const bookOf = (xml) => workbookOf([xml], { formats: [14], strings: ['<t>b</t>'] });

it.each([
  ['CSV', 80, damaged(CSV, '",;\t \r\n\0'.split(''))],
  ['JSON Lines', 80, damaged('{"x":1.50,"y":[2]}\n{"x":3,"y":"a"}\n{"x":4,"y":{}}\n', JSON_PIECES)],
  ['wrapped JSON', 80, damaged('{"n":2,"data":[{"x":1,"y":"a\\""},{"x":3,"y":null}]}', JSON_PIECES)],
  ['JSON by column', 80, damaged('{"x":{"0":1,"1":3},"y":{"0":"a","1":null}}', JSON_PIECES)],
  ['a zip file', 40, damaged(zipOf({ 'a.csv': CSV }))],
  ['a workbook', 30, damaged(bookOf(SHEET))],
  [
    'a sheet',
    40,
    damaged(SHEET, [...'<>/"&'.split(''), '<c>', '</row>', '9999999']).map((xml) => bookOf(String(xml))),
  ],
  ['Parquet', 60, damaged(PARQUET)],
])('%s', { timeout: 120_000 * EFFORT }, async (_, runs, files) => {
  const path = saved('');
  const outcomes = new Set();
  const property = fc.asyncProperty(files, async (content) => {
    writeFileSync(path, content);
    const columns = [{ name: 'x', missing: 0 }];
    const rows = await unlessRefused(async () =>
      cellsOf((await (await openFile(path)).read({ columns })).table),
    );
    const lines = await unlessRefused(() => printed(path, columns));
    await unlessRefused(async () => (await openFile(path)).draftSchema());
    outcomes.add(rows === undefined);
    // One way takes the fast paths, and the other does not.
    if (rows && lines) expect(rows).toHaveLength(lines.length - 1);
  });
  await fc.assert(property, fuzzing(runs));
  expect(outcomes.size).toBe(2);
});

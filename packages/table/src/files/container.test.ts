import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { read } from './files.fixture.ts';
import { openFile } from './open.ts';
import { rowsXml, workbookOf } from './xlsx/workbook.fixture.ts';
import { zipOf } from './zip.fixture.ts';

const CSV = 'x,y\n1,2\n';
const bytes = (text) => Buffer.from(text, 'latin1');

describe('a zip file', () => {
  it.each([
    { 'export/rows.csv': CSV, '__MACOSX/export/._rows.csv': '\0', 'README.txt': 'Rows.' },
    { 'rows.json': '[{"x":1,"y":2}]' },
    {
      'rows.xlsx': workbookOf([
        rowsXml([
          ['x', 'y'],
          [1, 2],
        ]),
      ]),
    },
  ])('of one table is read (%#)', async (parts) => {
    expect((await read(zipOf(parts))).rows).toEqual([[1, 2]]);
  });

  it('of several tables, or of another zip file, is refused', async () => {
    await expect(read(zipOf({ 'a.csv': CSV, 'b.csv': CSV }))).rejects.toThrow(
      /holds "a.csv", "b.csv". Unpack it/,
    );
    await expect(read(zipOf({ 'a.zip': zipOf({ 'a.csv': CSV }) }))).rejects.toThrow(/Unpack it/);
  });

  it('whose checksum is wrong is refused', async () => {
    const zip = zipOf({ 'a.csv': CSV });
    zip[zip.indexOf('PK\x01\x02') + 16] ^= 1;
    await expect(read(zip)).rejects.toThrow(/it is damaged/);
  });
});

it.each([
  ['SAS data set', bytes(`${'\0'.repeat(12)}\xc2\xea\x81\x60\xb3\x14`)],
  ['SAS transport', 'HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!000'],
  ['Stata', '<stata_dta><header><release>118'],
  ['Stata', bytes('s\x02\x01\0\x03\0')],
  ['SPSS', '$FL2@(#) IBM SPSS STATISTICS'],
  ['SQLite', 'SQLite format 3\0\x10\0'],
  ['Arrow', 'ARROW1\0\0'],
  ['Arrow', bytes('\xff\xff\xff\xff\x78\0\0\0\x10')],
  ['ORC', 'ORC\x11\0\0\n'],
  ['Avro', 'Obj\x01\x04'],
  ['R data', gzipSync('X\n\0\0\0\x03')],
  ['HTML', '\ufeff\n<html xmlns:x="urn:schemas-microsoft-com:office:excel">'],
  ['XML', '<?xml version="1.0"?>\n<Workbook>'],
  ['ods', zipOf({ mimetype: 'application/vnd.oasis.opendocument.spreadsheet', 'content.xml': '' })],
  ['xlsb', zipOf({ '[Content_Types].xml': '', 'xl/workbook.bin': '' })],
])('names a file of %s, and says what to export', async (kind, content) => {
  await expect(read(content)).rejects.toThrow(new RegExp(`${kind}.*(Export|Save) .*CSV`, 'i'));
});

it('reads a header that only starts like another format', async () => {
  for (const name of ['ORC', 'PAR1', 'Obj', 'ARROW1'])
    expect((await read(`${name}\tx\n1\t2\n`)).names).toEqual([name, 'x']);
});

it.each(['mysql://me:secret@127.0.0.1/db', 'jdbc:postgresql:db?password=secret', 'host=db password=secret'])(
  'does not repeat the address %s',
  async (address) => {
    const error = await openFile(address).catch((thrown) => thrown);
    expect([error.message, error.cause]).toEqual([expect.stringMatching(/^This reads a file/), undefined]);
  },
);

it('points out a last row of totals', async () => {
  const rows = [['town', 'x'], ['Rome', 1], ['Oslo', 2], ['Grand Total', 3], []];
  for (const content of [rows.join('\n'), workbookOf([rowsXml(rows)])])
    expect((await read(content, { columns: ['x'] })).warnings).toMatch(/last row starts with "Grand Total"/);
  expect((await read('town,x\nTotal,1\nOslo,2\n', { columns: ['x'] })).warnings).toBe('');
});

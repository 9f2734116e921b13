import { describe, expect, it } from 'vitest';
import { printed, read, saved } from '../files.fixture.ts';
import { zipOf } from '../zip.fixture.ts';
import { rowsXml, workbookOf } from './workbook.fixture.ts';

const HEADER = rowsXml([['n', 'cell']]);
const withCell = (xml, options) => workbookOf([`${HEADER}<row><c><v>1</v></c>${xml}</row>`], options);
const textOf = async (xml, options) => (await printed(saved(withCell(xml, options)), ['n']))[1].slice(2);

describe('a cell', () => {
  // Day 36526 is 2000-01-01: 100 years with 24 leap days, counted from 1, and the day that 1900 never had.
  it.each([
    [14, 36526, '2000-01-01'],
    [14, 36526.75, '2000-01-01T18:00:00.000Z'],
    [20, 36526.75, '2000-01-01T18:00:00.000Z'],
    [31, 36526, '2000-01-01'],
    ['[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy', 36526, '2000-01-01'],
    ['yyyy"年"m"月"d"日";@', 36526, '2000-01-01'],
    ['MMM', 36526, '2000-01-01'],
    ['dd/mm/yyyy hh:mm:ss.000', 36526.000005787, '2000-01-01T00:00:00.500Z'],
    [14, 59, '1900-02-28'],
    [14, 61, '1900-03-01'],
    ['h:mm AM/PM', 0.354166666666667, '08:30:00'],
    [22, 0.5, '12:00:00'],
    ['[h]:mm', 1.5, '36:00:00'],
    ['0.0 "days"', 36526, '36526'],
    ['[Red]#,##0\\ \\m', 36526, '36526'],
    ['General" d"', 2.5, '2.5'],
    ['0.00E+00', '5.0999999999999996', '5.1'],
    ['00000', 501, '00501'],
    [0, '4000123456789012345', '4000123456789012345'],
  ])('with the format %j and the value %s is %s', async (format, value, text) => {
    expect(await textOf(`<c s="1"><v>${value}</v></c>`, { formats: [format] })).toBe(text);
  });

  it.each(['1', 'true'])('counts from 1904 under date1904="%s"', async (flag) => {
    const options = { formats: [14], properties: `date1904="${flag}"` };
    expect(await textOf(`<c s="1"><v>${36526 - 1462}</v></c>`, options)).toBe('2000-01-01');
  });

  it.each([
    ['<c t="d"><v>2000-01-01T18:00:00</v></c>', '2000-01-01T18:00:00.000Z'],
    ['<c t="b"><v>1</v></c>', 'true'],
    ['<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', '#DIV/0!'],
    ['<c><f>A2*2</f><v>2</v></c>', '2'],
    ['<c t="s"><v>2</v></c>', ' a&b😀\r'],
    ['<x:c r="B2" t="inlineStr"><x:is><x:t><![CDATA[<a>]]></x:t></x:is></x:c>', '<a>'],
  ])('written as %s is %j', async (xml, text) => {
    const strings = [
      '<t>first</t>',
      '<t/>',
      '<r><t> a&amp;</t></r><r><t>b&#128512;_x000D_</t></r><rPh><t>guide</t></rPh>',
    ];
    expect(await textOf(xml, { strings })).toBe(text);
  });
});

it('reads a long sheet whose text fills several pages, from a streamed zip file', async () => {
  const strings = Array.from({ length: 12_000 }, (_, s) => `<t>${String(s).padEnd(399)}</t>`);
  const rows = strings.map(
    (_, r) => `<row r="${2 * r + 2}"><c r="A${2 * r + 2}"><v>${r}</v></c><c t="s"><v>${r}</v></c></row>`,
  );
  const { rows: all } = await read(workbookOf([HEADER + rows.join('')], { strings, streamed: true }));
  expect([all.length, all.findIndex(([n, cell], r) => n !== r || cell !== r)]).toEqual([12_000, -1]);
});

it('takes no notice of far cells, on this sheet or another', async () => {
  const far = '<row r="1048576"><c r="XFD1048576"><v>9</v></c></row>';
  const book = workbookOf([far, rowsXml([['n'], [1], [2]]) + far]);
  expect(await read(book)).toMatchObject({ rows: [[1], [2]], warnings: '' });
});

it.each([
  ['a row past the last', withCell('</row><row r="1048577">'), /limit of 1048576 rows/],
  ['a row twice', withCell('</row><row r="2">'), /out of order/],
  ['a cell twice', withCell('<c r="A2"><v>2</v></c>'), /out of order/],
  ['text that is not there', withCell('<c t="s"><v>0</v></c>'), /not there/],
  ['an endless cell', withCell(`<c t="str"><v>${'a'.repeat(2 ** 22)}</v></c>`), /over the limit/],
  ['endless nesting', withCell('<a>'.repeat(1000)), /too deeply/],
  ['a tag left open', withCell('<c>'), /as an xlsx workbook/],
  ['no sheets', zipOf({ '[Content_Types].xml': '<Types/>' }), /has no sheets/],
])('refuses a workbook with %s', async (_, book, message) => {
  const error = await read(book, { columns: ['n'] }).catch((thrown) => thrown);
  expect([error.name, error.message]).toEqual(['InputError', expect.stringMatching(message)]);
});

import { describe, expect, it } from 'vitest';
import { categoryReader } from './categories.ts';
import { CellReader } from './cell-reader.ts';
import { Spelt, cellText } from './cell.ts';

const origin = { name: 'data', unit: 'line' };
const days = (iso) => Date.parse(iso) / 86_400_000;
const seen = { name: 'seen', date: true, min: days('1990-01-01'), max: days('2040-01-01') };

describe('a timestamp', () => {
  it.each([
    ['SAS', '17NOV2021:14:05:09', '2021-11-17T14:05:09Z'],
    ['SAS, short', '17NOV21:14:05:09.25', '2021-11-17T14:05:09.250Z'],
    ['Oracle', '17-NOV-21 02.05.09.123456 PM', '2021-11-17T14:05:09.123Z'],
    ['Oracle, with a zone', '17-NOV-21 12.05.09.000000000 AM -05:00', '2021-11-17T05:05:09Z'],
    ['DB2', '2021-11-17-14.05.09.000000', '2021-11-17T14:05:09Z'],
    ['SQL Server', 'Nov  7 2021  2:05PM', '2021-11-07T14:05:00Z'],
    ['SQL Server, style 109', 'Nov 17 2021 02:05:09:120PM', '2021-11-17T14:05:09.120Z'],
    ['SQL Server, with an offset', '2021-11-17 14:05:09.1234567 +01:00', '2021-11-17T13:05:09.123Z'],
    ['SQL Server, unseparated', '20211117 14:05:09', '2021-11-17T14:05:09Z'],
    ['HL7', '20211117140509.5-0500', '2021-11-17T19:05:09.500Z'],
    ['HL7, to the minute', '202111171405', '2021-11-17T14:05:00Z'],
    ['basic ISO 8601', '20211117T140509Z', '2021-11-17T14:05:09Z'],
    ['a data frame', 1637157909000, '2021-11-17T14:05:09Z'],
    ['a data frame, of a day', 638928000000, '1990-04-01'],
  ])('of %s is read', (_, cell, iso) => {
    expect(new CellReader(origin, {}).values(seen)(cell, 1)).toBe(days(iso));
  });

  it.each(['1703041030', 1637157909, '20211131140509', '20211117250000', '2021-11-17-05:00'])(
    'such as %s is unreadable',
    (cell) => expect(new CellReader(origin, {}).values(seen)(cell, 1)).toBeNaN(),
  );

  it('with its parts in an unknown order is unreadable to a fixed reader, until the order is given', () => {
    const read = (notation, text) => CellReader.fixed(origin, notation).values(seen)(text, 1);
    expect(['06/02/23', '25/02/2023'].map((text) => read({}, text))).toEqual([NaN, NaN]);
    expect(read({}, '6 Feb 2023')).toBe(days('2023-02-06'));
    expect(read({ dateOrder: 'dmy' }, '06/02/23')).toBe(days('2023-02-06'));
  });
});

describe('a category that is a number', () => {
  const read = (values, texts) => texts.map(categoryReader({ name: 'code', values }));

  it('is matched by its value', () => {
    const texts = ['2.000', '-3.0', '.25', '0,250', '+2', '1e+05', '-0.0', '2.5', ''];
    expect(read(['2', '-3', '0.25', '100000', '0'], texts)).toEqual([0, 1, 2, 2, 0, 3, 4, NaN, NaN]);
  });

  it('is not matched where it could be either of two, or is too long to compare', () => {
    expect(read(['2', '2000'], ['2.000', '2.0000'])).toEqual([NaN, 0]);
    expect(read(['7.1', '7.10'], ['7.10', '7.1', '7.100'])).toEqual([1, 0, NaN]);
    expect(read(['9007199254740992', '100'], ['9007199254740993', '1E2'])).toEqual([NaN, NaN]);
  });
});

it('keeps the digits and bytes of a nested cell in its text', () => {
  const cell = { id: 2n ** 62n, cents: [new Spelt(1.1, '1.10'), null], key: Uint8Array.of(0, 255) };
  expect(cellText(cell)).toBe('{"id":4611686018427387904,"cents":[1.10,null],"key":"0x00ff"}');
});

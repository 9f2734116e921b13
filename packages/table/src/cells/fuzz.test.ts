// Numbers and dates, against the platform's own formatting and on arbitrary text.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fuzzing, unlessRefused } from '../../../numerics/src/fuzz.fixture.ts';
import { CellReader } from './cell-reader.ts';

const origin = { name: 'data', unit: 'line' };
const DATES = { name: 'seen', date: true };
const read = (column, notation, text) => new CellReader(origin, notation).values(column)(text, 1);

it('reads back an amount as each country writes it', () => {
  const styles = [
    {},
    { style: 'currency', currency: 'EUR' },
    { style: 'currency', currency: 'EUR', currencySign: 'accounting' },
  ];
  const marks = {
    'en-US': 'point',
    'en-IN': 'point',
    'de-CH': 'point',
    'de-DE': 'comma',
    'fr-FR': 'comma',
    'sv-SE': 'comma',
  };
  const writers = Object.entries(marks).flatMap(([locale, decimal]) =>
    styles
      .slice(0, locale === 'de-CH' ? 1 : 3)
      .map((style) => ({ decimal, writer: new Intl.NumberFormat(locale, style) })),
  );
  const property = fc.property(
    fc.integer({ min: -1e14, max: 1e14 }),
    fc.constantFrom(...writers),
    (cents, { decimal, writer }) => {
      expect(read({ name: 'x' }, { decimal }, writer.format(cents / 100))).toBe(cents / 100);
    },
  );
  fc.assert(property, fuzzing(500));
});

it('reads back a moment as each system writes it', () => {
  const moments = fc
    .integer({ min: -2_000_000_000, max: 4_000_000_000 })
    .map((seconds) => new Date(1000 * seconds));
  const property = fc.property(moments, (moment) => {
    const [Y, M, D, h, m, s] = moment.toISOString().split(/\D/);
    const name = moment.toUTCString().split(' ')[2];
    const [hour, half] = [Number(h) % 12 || 12, Number(h) < 12 ? 'AM' : 'PM'];
    const texts = [
      moment.toISOString(),
      moment.toUTCString(),
      `${D}${name.toUpperCase()}${Y}:${h}:${m}:${s}`,
      `${D}-${name}-${Y} ${hour}.${m}.${s}.000000 ${half}`,
      `${Y}-${M}-${D}-${h}.${m}.${s}.000000`,
      `${name} ${String(Number(D)).padStart(2)} ${Y} ${hour}:${m}:${s}:000${half}`,
      `${Y}${M}${D}${h}${m}${s}+0000`,
      `${Number(M)}/${Number(D)}/${Y} ${hour}:${m}:${s} ${half}`,
    ];
    const days = texts.map((text) => read(DATES, { dateOrder: 'mdy' }, text));
    expect(days).toEqual(texts.map(() => moment.getTime() / 86_400_000));
  });
  fc.assert(property, fuzzing(200));
});

it('makes of any text a gap, a refusal, or a finite value that keeps its digits', async () => {
  const pieces = [
    ...'0123456789.,-+/: \'"()eET$%'.split(''),
    '2024',
    '12',
    '000',
    'Mar',
    'PM',
    'Z',
    '１',
    '−',
    '\u202f',
    '9'.repeat(200),
  ];
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 9 }).map((some) => some.join(''));
  let numbers = 0;
  const property = fc.asyncProperty(texts, async (text) => {
    const [days, value] = [
      await unlessRefused(() => read(DATES, {}, text)),
      read({ name: 'x' }, { decimal: 'point' }, text),
    ];
    expect([days ?? 0, value].every((each) => Number.isFinite(each) || Number.isNaN(each))).toBe(true);
    if (Number.isNaN(value)) return;
    numbers++;
    const bare = text
      .normalize('NFKC')
      .replace(/−/g, '-')
      .replace(/[^\d.eE+-]/g, '')
      .replace(/^[+-]|-$/g, '');
    expect(Math.abs(value)).toBe(Number(bare));
  });
  await fc.assert(property, fuzzing(2000));
  expect(numbers).toBeGreaterThan(100);
});

import { describe, expect, it } from 'vitest';
import { columnsSchema, parseSchema } from './schema.ts';

describe('a schema', () => {
  it('holds dates as days and categories as text, and parses its own output alike', () => {
    const columns = parseSchema(
      {
        columns: [
          { name: 'seen', date: true, min: '1970-01-11', max: '2000-01-01T12:00:00Z', integer: false },
          { name: 'grade', values: [1, 2, 'none'], missing: 2 },
          { name: 'pages', symbols: ['a', 'b'] },
          { name: 'income' },
        ],
      },
      'schema',
    );
    expect(columns).toStrictEqual([
      { name: 'seen', min: 10, max: 10957.5, date: true },
      { name: 'grade', values: ['1', '2', 'none'], missing: '2' },
      { name: 'pages', symbols: ['a', 'b'] },
      { name: 'income' },
    ]);
    expect(columnsSchema.parse(columns)).toStrictEqual(columns);
  });

  it("may be Private-PGM's domain file", () => {
    expect(parseSchema({ age: 85, columns: 2 }, 'domain')).toEqual([
      { name: 'age', min: 0, max: 84, integer: true, bins: 85 },
      { name: 'columns', min: 0, max: 1, integer: true, bins: 2 },
    ]);
  });

  it.each([
    [[{ name: 'a', mn: 0 }], /columns\[0\].*"mn"/],
    [[{ name: 'a', min: 0 }], /both min and max/],
    [[{ name: 'a', min: 2, max: 1 }], /min, 2, above/],
    [[{ name: 'a', min: '0', max: 1 }], /without quotes/],
    [[{ name: 'a', min: 0, max: 1e200 }], /within ±/],
    [[{ name: 'a', min: 0.2, max: 0.8, integer: true }], /no whole number/],
    [[{ name: 'a', min: 0, max: 1, missing: 2 }], /outside/],
    [[{ name: 'a', date: true, min: '2025-02-30', max: '2026-01-01' }], /a date such as/],
    [[{ name: 'a', values: ['x'], missing: 'y' }], /stand-in "y"/],
    [[{ name: 'a', values: ['x', 'x'] }], /"x" twice/],
    [[{ name: 'a', values: ['x'], min: 0 }], /cannot have "min"/],
    [[{ name: 'a' }, { name: 'a' }], /two columns are named "a"/],
    [[], /at least one/],
  ])('refuses %j', (columns, message) => {
    expect(() => parseSchema({ columns }, 'schema')).toThrow(message);
  });

  it('shows the shape it expects', () => {
    expect(() => parseSchema([], 's.json')).toThrow(/s\.json: expected \{"columns"/);
  });
});

it('reads edges, decimals and gaps that are kept, and gives them back as they were', () => {
  const columns = parseSchema(
    {
      columns: [
        { name: 'fee', edges: [0, 0, 9.5], decimals: 2, missing: null },
        { name: 'day', date: true, edges: ['1970-01-11'] },
        { name: 'kind', values: ['a'], missing: null },
      ],
    },
    'it',
  );
  expect(columns).toEqual([
    { name: 'fee', edges: [0, 0, 9.5], decimals: 2, missing: null },
    { name: 'day', date: true, edges: [10] },
    { name: 'kind', values: ['a'], missing: null },
  ]);
  expect(parseSchema({ columns }, 'it')).toEqual(columns);
});

it.each([
  [{ edges: [5, 1] }, /rising edges, but 1/],
  [{ edges: [1], bins: 3 }, /both "edges" and "bins"/],
  [{ edges: ['ten'] }, /needs a number/],
  [{ values: ['a'], edges: [1] }, /cannot have "edges"/],
  [{ integer: true, decimals: 2 }, /whole numbers, so it cannot have decimals/],
  [{ min: 0, max: 9, edges: [1], spread: { cuts: [12], shares: [0.5, 0.5] } }, /spread that does not fit/],
])('refuses the bins of %j', (fields, message) =>
  expect(() => parseSchema({ columns: [{ name: 'x', ...fields }] }, 'it')).toThrow(message),
);

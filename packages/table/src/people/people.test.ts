import { createHash } from 'node:crypto';
import { seededRandom } from '@blindmeans/numerics/random';
import { range, sum } from '@blindmeans/numerics/vectors';
import { describe, expect, it } from 'vitest';
import { rowsOf } from '../encoded.ts';
import { cellTexts } from '../recode.ts';
import { reportWarnings } from '../report.ts';
import { parseTableSchema } from '../schema.ts';
import { CLIPPED, EMPTY, TEXT } from '../table.ts';
import { isKept, startOf } from './cap.ts';
import { draftFolds } from './draft.ts';
import { peopleFromRows, recordsOfRows } from './from-rows.ts';
import { NOT_FOUND, TextIndex } from './text-index.ts';

const schemaOf = (columns, rule = {}) =>
  parseTableSchema({ person: { column: 'id', ...rule }, columns }, 'schema');

function read(rows, columns, rule = {}) {
  const { table, report } = peopleFromRows(rows, schemaOf(columns, rule), { keepGaps: true });
  return { table, report, records: Array.from(rowsOf(table), ({ row }) => [...row]) };
}

const of = (id, name, cells) => cells.map((cell) => ({ id, [name]: cell }));
const folds = (...names) => names.map((fold) => ({ name: fold, from: 'x', fold }));

describe('a fold', () => {
  it('passes over gaps, and has none to give only if there is nothing else', () => {
    const rows = [
      ...of('a', 'x', [4, '', 1, 'oops', 999, 1]),
      ...of('b', 'x', [null, 'oops']),
      ...of('c', 'x', [999]),
    ];
    const columns = [
      { name: 'rows', fold: 'count' },
      { name: 'given', from: 'x', fold: 'count' },
      ...folds('sum', 'mean', 'min', 'max', 'mode').map((column) => ({ ...column, na: [999] })),
    ];
    const { records, table } = read(rows, columns);
    expect(records).toEqual([
      [6, 5, 6, 2, 1, 4, 1],
      [2, 1, NaN, NaN, NaN, NaN, NaN],
      [1, 1, NaN, NaN, NaN, NaN, NaN],
    ]);
    for (const marks of table.blocks[0].marks.slice(2)) expect([...marks]).toEqual([0, TEXT, EMPTY]);
  });

  it('rounds, clips and stands in only afterwards', () => {
    const rows = [...of('a', 'x', [-50, 54.4, 0.4, '']), ...of('b', 'x', [8, 8]), ...of('c', 'x', [''])];
    const bounded = folds('sum', 'mean').map((column) => ({
      ...column,
      min: 0,
      max: 10,
      integer: true,
      missing: 7,
    }));
    const { records, table } = read(rows, bounded);
    expect(records).toEqual([
      [5, 2],
      [10, 8],
      [7, 7],
    ]);
    expect([...table.blocks[0].marks[0]]).toEqual([0, CLIPPED, 0]);
  });

  it('takes a sum that equals a code for a value, and loses nothing to rounding', () => {
    const rows = [
      ...of('a', 'x', [900, 99]),
      ...of('b', 'x', Array(10).fill(0.1)),
      ...of('c', 'x', [1e20, 1, -1e20]),
    ];
    expect(read(rows, [{ name: 'x', fold: 'sum', na: [999] }]).records).toEqual([[999], [1], [1]]);
  });

  it('orders categories as they are listed, and gives a tie to the first', () => {
    const values = ['low', 'mid', 'high'];
    const rows = [
      ...of('a', 'x', ['high', 'mid', 'high', 'low']),
      ...of('b', 'x', ['high', 'mid', '?', '?']),
    ];
    const columns = folds('mode', 'min', 'max').map((column) => ({ ...column, values }));
    expect(read(rows, columns).records).toEqual([
      [2, 0, 2],
      [1, 1, 2],
    ]);
  });

  it('takes the last of dates, and the commonest list', () => {
    const rows = [
      { id: 1, day: '2025-03-01', path: 'b a' },
      { id: 1, day: '2025-03-09', path: 'a' },
      { id: 1, day: '2025-01-05', path: 'b a' },
    ];
    const last = { name: 'last', from: 'day', fold: 'max', date: true };
    const [block] = peopleFromRows(rows, schemaOf([last, { name: 'path', symbols: ['a', 'b'] }])).table
      .blocks;
    expect([...block.values(0)]).toEqual([Date.UTC(2025, 2, 9) / 86_400_000]);
    expect([...block.lists(1).symbols]).toEqual([1, 0]);
  });

  it('breaks a tie between texts by the texts, and not by who used one first', () => {
    const textOfLast = (rows) => {
      const { table } = peopleFromRows(rows, schemaOf([{ name: 'x' }]), { keepGaps: true, keepText: 'all' });
      return cellTexts(table.blocks[0], 0).at(-1);
    };
    const own = of('a', 'x', ['south', 'north', '']);
    expect([own, [...of('b', 'x', ['south']), ...own]].map(textOfLast)).toEqual(['north', 'north']);
  });
});

describe('ids', () => {
  const counts = (ids) =>
    read(
      ids.map((id) => ({ id })),
      [{ name: 'rows', fold: 'count' }],
    );

  it('compare as exact text', () => {
    const ids = [
      '9007199254740992',
      '9007199254740993',
      9007199254740993n,
      '7',
      7,
      '007',
      '7.0',
      ' 7',
      'a',
      'A',
      '\ud800',
      '\ud801',
    ];
    const { records, report } = counts(ids);
    expect(records.flat()).toEqual([1, 2, 2, 1, 1, 1, 1, 1, 1, 1]);
    expect(reportWarnings(report).join('\n')).toMatch(/"7\.0" end in \.0[^]*" 7" have spaces/);
  });

  it('leave out the rows that have none, and say so', () => {
    const { records, report } = counts(['a', '', null, ' NA ', 'null', NaN, 'a']);
    expect(records).toEqual([[2]]);
    expect(report.people).toEqual({ column: 'id', rows: 7, withoutId: 5, sizes: [{ rows: 2, people: 1 }] });
    expect(reportWarnings(report)).toEqual(['The data: left out 5 rows of 7, for having no id in "id".']);
  });

  it.each([
    ['its own hash', undefined, 50_000],
    ['a hash under which they all collide', () => 5, 1500],
  ])('stay apart in the index, with %s', (_, hash, count) => {
    const [index, twin, random] = [new TextIndex(hash), new Map(), seededRandom(1)];
    const texts = range(count).map(() =>
      random
        .below(count)
        .toString(3)
        .repeat(1 + random.below(2)),
    );
    for (const text of texts) if (!twin.has(text)) twin.set(text, twin.size);
    expect([...index.addAll([...texts, undefined])]).toEqual([
      ...texts.map((text) => twin.get(text)),
      NOT_FOUND,
    ]);
    expect(range(index.size).map((number) => index.text(number))).toEqual([...twin.keys()]);
    expect([index.find(texts[7]), index.find('none of them')]).toEqual([twin.get(texts[7]), NOT_FOUND]);
  });
});

describe('a cap', () => {
  it('keeps exactly m of n rows, and each row from exactly m of the n starts', () => {
    for (const n of range(13).slice(1)) {
      for (const m of [1, 2, 3, 5, 12, 40]) {
        const kept = range(n).map((start) => range(n).map((rank) => Number(isKept(rank, n, m, start))));
        const expected = range(n).map(() => Math.min(m, n));
        expect(kept.map(sum)).toEqual(expected);
        expect(range(n).map((rank) => sum(kept.map((flags) => flags[rank])))).toEqual(expected);
      }
    }
  });

  it('starts where the SHA-256 of the id says', () => {
    expect(startOf(Buffer.from('abc'))).toBe(0xba7816bf);
    expect(startOf(Buffer.from('Zoë'))).toBe(createHash('sha256').update('Zoë').digest().readUInt32BE());
  });

  it('favours neither early rows nor rare ones', () => {
    const rows = range(3000).flatMap((p) => of(`p${p}`, 'x', [3, 0, 0, 0, 0, 0, 0, 0, 1, 2]));
    const { records, report } = read(rows, [{ name: 'x' }], { maxRows: 2 });
    expect(records).toHaveLength(6000);
    // Each has the mean 600 and a deviation of 22.
    for (const x of [1, 2, 3])
      expect(Math.abs(records.filter(([value]) => value === x).length - 600)).toBeLessThan(80);
    expect(report.notes).toEqual(['"maxRows": 2 dropped 24,000 rows of 30,000, from 3,000 people']);
  });
});

describe('on random rows', () => {
  const values = ['a', 'b', 'c'];
  const FOLDED = [
    { name: 'rows', fold: 'count' },
    ...folds('sum', 'mean', 'min', 'max', 'mode'),
    { name: 'kind', values },
  ];
  const CAPPED = [
    { name: 'x', min: -2, max: 2 },
    { name: 'kind', values },
  ];

  function randomRows(seed) {
    const random = seededRandom(seed);
    const orGap = (cell) => [cell, cell, cell, cell, '', 'oops'][random.below(6)];
    // Eighths add up exactly, in any order.
    const rows = range(200).map(() => ({
      id: `p${random.below(1 + random.below(30))}`,
      x: orGap(random.below(49) / 8 - 3),
      kind: orGap(values[random.below(3)]),
    }));
    const shuffled = rows
      .map((row) => [random.uniform(), row])
      .sort(([a], [b]) => a - b)
      .map(([, row]) => row);
    return {
      rows,
      shuffled,
      people: [...new Set(rows.map(({ id }) => id))].map((id) => rows.filter((row) => row.id === id)),
    };
  }

  const often = (cells, cell) => cells.filter((each) => each === cell).length;
  const mode = (cells) => cells.toSorted((a, b) => often(cells, b) - often(cells, a) || a - b)[0] ?? NaN;

  it.each(range(5))('the folds equal their definitions, and each row finds its record (seed %i)', (seed) => {
    const { rows, people } = randomRows(seed);
    const expected = people.map((own) => {
      const xs = own.map(({ x }) => x).filter((x) => typeof x === 'number');
      const kinds = own.map(({ kind }) => values.indexOf(kind)).filter((index) => index >= 0);
      const numbers = [sum(xs), sum(xs) / xs.length, Math.min(...xs), Math.max(...xs), mode(xs)];
      return [own.length, ...numbers.map((x) => (xs.length > 0 ? x : NaN)), mode(kinds)];
    });
    expect(read(rows, FOLDED).records).toEqual(expected);
    const recordOf = (row) => expected[people.findIndex((own) => own.includes(row))];
    expect(recordsOfRows([...rows, { x: 1 }], schemaOf(FOLDED), true)).toEqual([
      ...rows.map(recordOf),
      undefined,
    ]);
  });

  it.each([
    [FOLDED, {}],
    [CAPPED, { maxRows: 1 }],
    [CAPPED, { maxRows: 3 }],
  ])(
    "a person's records are those that they would have alone, in any order of the rows (%#)",
    (columns, rule) => {
      const recordsOf = (rows) => {
        const { records, table } = read(rows, columns, rule);
        const marks = (r) => columns.map((_, c) => table.blocks[0].marks?.[c]?.[r] ?? 0);
        return records.map((record, r) => `${record.join()} ${marks(r).join()}`);
      };
      for (const seed of range(4)) {
        const { shuffled, people } = randomRows(seed);
        const alone = people.map(recordsOf);
        expect(alone.map(({ length }) => length)).toEqual(
          people.map(({ length }) => Math.min(length, rule.maxRows ?? 1)),
        );
        expect(recordsOf(shuffled).sort()).toEqual(alone.flat().sort());
      }
    },
  );
});

describe('a schema', () => {
  it('has its defaults filled in, and reads back the same', () => {
    const schema = schemaOf([{ name: 'x' }, { name: 'kind', values: ['a'] }]);
    expect(schema).toEqual({
      person: { column: 'id', holders: 1 },
      columns: [
        { name: 'x', fold: 'mean' },
        { name: 'kind', values: ['a'], fold: 'mode' },
      ],
    });
    expect(parseTableSchema(schema, 'again')).toEqual(schema);
    expect(parseTableSchema({ columns: schema.columns }, 'named', 'id')).toEqual(schema);
  });

  it.each([
    [{ name: ' ID' }, {}, /columns\[0\]: .*can never be queried/],
    [{ name: 'who', from: 'id', fold: 'max' }, {}, /can never be queried/],
    [{ name: 'id' }, { maxRows: 2 }, /can never be queried/],
    [{ name: 'x', fold: 'sum' }, { maxRows: 2 }, /with "maxRows" the rows are not folded/],
    [{ name: 'x', fold: 'sum', values: ['a'] }, {}, /categories, so its fold must be mode or min or max/],
    [{ name: 'x', fold: 'sum', date: true }, {}, /holds dates/],
    [{ name: 'x', fold: 'median' }, {}, /fold/],
    [{ name: 'x' }, { maxRows: 0 }, /person.maxRows: expected a whole number from 1/],
    [{ name: 'x' }, { holders: 1.5 }, /person.holders/],
    [{ name: 'x' }, { maxrows: 2 }, /maxrows/],
  ])('refuses %j with %j', (column, rule, message) => {
    expect(() => schemaOf([column], rule)).toThrow(message);
  });

  it('refuses a fold without a person, and two persons', () => {
    const columns = [{ name: 'x', fold: 'sum' }];
    expect(() => parseTableSchema({ columns }, 's')).toThrow(/needs "person"/);
    expect(() => parseTableSchema({ columns, person: { column: 'a' } }, 's', 'b')).toThrow(/by "a", not "b"/);
  });

  it('is drafted with a count, sums of amounts and last dates', () => {
    const drafted = [
      { name: 'rows', min: 0, max: 9, integer: true },
      { name: 'Amount', min: 0, max: 50 },
      { name: 'day', date: true, min: '2025-01-01', max: '2025-12-31' },
    ];
    expect(schemaOf(JSON.parse(JSON.stringify(draftFolds(drafted, 'id')))).columns).toEqual([
      { name: 'rows_2', fold: 'count', integer: true },
      { name: 'rows', fold: 'mean', min: 0, max: 9 },
      { name: 'sum_Amount', from: 'Amount', fold: 'sum' },
      { name: 'last_day', from: 'day', fold: 'max', date: true, min: 20_089, max: 20_453 },
    ]);
  });
});

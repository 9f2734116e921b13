import { describe, expect, it } from 'vitest';
import { printed, read, saved } from '../files.fixture.ts';

const RECORDS = '[{"y":1,"x":2},{"y":3,"x":4}]';
const lines = (...records) => records.map((record) => JSON.stringify(record)).join('\n');

describe('a JSON document', () => {
  it.each([
    `{"total":2,"errors":[],"tags":["a"],"patients":${RECORDS}}`,
    `{"meta":{"page":1},"response":{"facets":[{"n":1}],"items":${RECORDS}}}`,
    `{\n "schema": {"fields": [{"name": "y"}]},\n "data": ${RECORDS}\n}\n`,
    '{"y":{"7":1,"0":3},"x":{"7":2,"0":4}}',
    '{"7":{"y":1,"x":2},"0":{"y":3,"x":4}}',
    '{"columns":["y","x"],"index":[7,0],"data":[[1,2],[3,4]]}',
    '{"y":[1,3],"x":[2,4]}',
    '[["y","x"],["1","2"],["3","4"]]',
  ])('%s gives its records', async (text) => {
    const expected = {
      names: ['y', 'x'],
      rows: [
        [1, 2],
        [3, 4],
      ],
      warnings: '',
    };
    expect(await read(text)).toMatchObject(expected);
    expect(await read(text, { columns: ['y', 'x'] })).toMatchObject(expected);
  });

  it('may be one long line', async () => {
    const text = JSON.stringify({
      data: Array.from({ length: 2000 }, (_, x) => ({ x, note: '"]},'.repeat(150) })),
    });
    expect((await read(text, { columns: ['x'] })).rows.flat()).toEqual([...Array(2000).keys()]);
  });

  it('whose rows are labelled with words needs its columns named', async () => {
    const text = '{"Smith":{"x":1},"Jones":{"x":2}}';
    await expect(read(text)).rejects.toThrow(/cannot be told from the labels of its rows/);
    expect((await read(text, { columns: ['x'] })).rows).toEqual([[1], [2]]);
  });

  it.each([
    [`{"ours":${RECORDS},"theirs":${RECORDS}}`, /several lists: "ours", "theirs"/],
    ['{"x":[1,2],"y":[1]}', /row 2: columns "x" and "y" do not have the same rows/],
    ['[{"x":1},2]', /row 2: expected a JSON object/],
    ['[{"x":1},\n{"x":2}', /line 2: the JSON is malformed or cut short/],
    ['[{"x":1} {"x":2}]', /malformed/],
    [Buffer.from('[{"x":"\xc3\xa9"},{"x":"\xe9"}]', 'latin1'), /only partly UTF-8/],
    [`{"data":${RECORDS}}\n{"data":${RECORDS}}`, /a line holds a whole table/],
  ])('%s is refused', async (text, message) => {
    await expect(read(text, { columns: ['x'] })).rejects.toThrow(message);
  });
});

describe('with no schema, the keys', () => {
  const usual = { y: 1, x: 2 };

  it('come in the order that most records have', async () => {
    expect((await read(lines({ x: 5, y: 6 }, { x: 5 }, usual, usual))).names).toEqual(['y', 'x']);
  });

  it.each([
    [[usual, usual, { ...usual, Smith: 1 }], /only one record has the key "Smith"/],
    [[usual, { x: 2, y: 1 }], /in no one order/],
    [
      [...Array(3).fill({ x: 1, y: '1'.padEnd(500_000) }), { z: 1 }, { z: 1 }],
      /"z" is not in the first records/,
    ],
  ])('are not left to one record (%#)', async (records, message) => {
    await expect(read(lines(...records))).rejects.toThrow(message);
    expect((await read(lines(...records), { columns: [{ name: 'x', missing: 0 }] })).rows).toHaveLength(
      records.length,
    );
  });

  it('are limited, but not with a schema', async () => {
    const text = lines(
      ...Array.from({ length: 10_100 }, (_, r) => ({ [`k${r}`]: 1, ...(r > 10_050 && { X: r }) })),
    );
    await expect(read(text)).rejects.toThrow(/limit of 10000/);
    expect((await read(text, { columns: [{ name: 'x' }] })).report.kept).toBe(49);
  });
});

it('keeps every digit of a number', async () => {
  const text =
    '{"x":1.50,"id":9007199254740993,"more":{"n":[1e2,"1.0"]}}\n{"x":2,"id":9007199254740992,"more":null}\n';
  expect(await printed(saved(text), ['x'])).toEqual([
    'x|id|more',
    '1.50|9007199254740993|{"n":[1e2,"1.0"]}',
    '2|9007199254740992|',
  ]);
  const columns = [{ name: 'id', values: ['9007199254740992', '9007199254740993'] }];
  expect((await read(text, { columns })).rows).toEqual([[1], [0]]);
});

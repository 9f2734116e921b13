import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, it } from 'vitest';
import { cellsOf, printed, saved } from '../files.fixture.ts';
import { openFile } from '../open.ts';

const parquetOf = (columns, schema) =>
  Buffer.from(
    parquetWriteBuffer({
      schema,
      columnData: Object.entries(columns).map(([name, data]) => ({ name, data })),
    }),
  );

const decimal = (type, scale, more) => ({ type, converted_type: 'DECIMAL', scale, precision: 18, ...more });
const timed = (type, unit) => ({ type: 'INT64', logical_type: { type, unit, isAdjustedToUTC: true } });

it.each([
  [{ type: 'INT64' }, 9007199254740993n, '9007199254740993'],
  [decimal('INT64', 2), -123456789012345670n, '-1234567890123456.70'],
  [decimal('INT64', 4), 5n, '0.0005'],
  [
    decimal('FIXED_LEN_BYTE_ARRAY', 0, { type_length: 16, precision: 38 }),
    -(10n ** 30n) - 1n,
    `-1${'0'.repeat(29)}1`,
  ],
  [timed('TIME', 'MICROS'), 3_723_000_004n, '01:02:03.000004'],
  [{ type: 'INT32', converted_type: 'TIME_MILLIS' }, 60_000, '00:01:00'],
  [timed('TIMESTAMP', 'NANOS'), -1n, '1969-12-31T23:59:59.999999999Z'],
  [{ type: 'FLOAT' }, 0.1, '0.1'],
  [{ type: 'BYTE_ARRAY' }, Uint8Array.of(0, 200), '0x00c8'],
  [{ type: 'BYTE_ARRAY' }, new TextEncoder().encode('Zürich'), 'Zürich'],
  [{ type: 'FIXED_LEN_BYTE_ARRAY', type_length: 2 }, Uint8Array.of(65, 66), '0x4142'],
])('gives a cell of %j back as it was', async (element, value, text) => {
  const schema = [
    { name: 'root', num_children: 2 },
    { name: 'n', type: 'INT32', repetition_type: 'REQUIRED' },
    { name: 'cell', repetition_type: 'OPTIONAL', ...element },
  ];
  const path = saved(parquetOf({ n: [1, 2], cell: [value, null] }, schema));
  expect(await printed(path, ['n'])).toEqual(['n|cell', `1|${text}`, '2|']);
});

it('keeps the decimals within a list', async () => {
  const schema = [
    { name: 'root', num_children: 2 },
    { name: 'n', type: 'INT32', repetition_type: 'REQUIRED' },
    { name: 'prices', repetition_type: 'OPTIONAL', converted_type: 'LIST', num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    { name: 'element', repetition_type: 'OPTIONAL', ...decimal('INT64', 2) },
  ];
  const path = saved(parquetOf({ n: [1], prices: [[150n, null]] }, schema));
  expect(await printed(path, ['n'])).toEqual(['n|prices', '1|[1.50,null]']);
});

describe('a folder', () => {
  function folderOf(files) {
    const root = `${saved('')}.parquet`;
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), content);
    }
    return root;
  }
  const PARTS = {
    _SUCCESS: '',
    'year=2023/town=St%2E%20Gallen/part-0.parquet': parquetOf({ x: [1, 2] }),
    'year=2023/town=St%2E%20Gallen/.part-0.parquet.crc': 'crc',
    'year=2024/town=__HIVE_DEFAULT_PARTITION__/000000_0': parquetOf({ x: [3] }),
  };

  it('is one table, with a column for each level of partitions', async () => {
    const root = folderOf(PARTS);
    const columns = [
      { name: 'town', values: ['none', 'St. Gallen'], missing: 'none' },
      { name: 'x' },
      { name: 'year' },
    ];
    const { table, report } = await (await openFile(root)).read({ columns });
    expect(cellsOf(table)).toEqual([
      [1, 1, 2023],
      [1, 2, 2023],
      [0, 3, 2024],
    ]);
    expect(report.columns[0].missing).toMatchObject({ count: 1, line: 3 });
    expect(await printed(root, ['year'])).toEqual([
      'x|year|town',
      '1|2023|St. Gallen',
      '2|2023|St. Gallen',
      '3|2024|',
    ]);
  });

  it.each([
    [{ '_delta_log/0.json': '{}' }, /is a Delta table/],
    [{ '_temporary/0/part-1.parquet': '' }, /still being written/],
    [{ 'year=2025/town=Rome/part-0.parquet': parquetOf({ y: [1] }) }, /has other columns/],
    [{ 'zz.csv': 'x\n1\n' }, /zz.csv" in it is not Parquet/],
  ])('is refused with %#: files that are not just its rows', async (more, message) => {
    await expect(printed(folderOf({ ...PARTS, ...more }), ['x'])).rejects.toThrow(message);
  });

  it('is refused if a link would count rows twice', async () => {
    const root = folderOf(PARTS);
    symlinkSync(join(root, 'year=2024'), join(root, 'year=latest'));
    await expect(openFile(root)).rejects.toThrow(/twice/);
  });
});

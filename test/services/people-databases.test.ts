// Folds and caps in each database, against the same rows in memory. In ClickHouse, every person is on both shards.
import { seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { completeRows, kindOf, matchingRows, rowsUnder } from '@blindmeans/privacy/holder';
import { EVERY_ROW } from '@blindmeans/privacy/mechanism';
import { openDatabase } from '@blindmeans/sql/database';
import { rowsOf } from '@blindmeans/table/encoded';
import { peopleFromRows } from '@blindmeans/table/people/from-rows';
import { selectColumns } from '@blindmeans/table/reshape';
import { parseTableSchema } from '@blindmeans/table/schema';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { parseQuery } from '../../packages/privacy/src/queries/index.ts';
import { wholeTable } from '../../packages/privacy/src/source.ts';
import { DATABASES, randomQueries } from './databases.fixture.ts';

const ID = 'who "it" is';
const TYPES = { [ID]: 'text', x: 'real', kind: 'text', day: 'day', receipt: 'text' };
const values = ['north', 'south', 'Zürich'];
const day = { date: true, min: '2020-01-01', max: '2021-01-01' };

const FOLDED = [
  [{ name: 'rows', fold: 'count', min: 0, max: 20 }, [0, 20]],
  [{ name: 'receipts', from: 'receipt', fold: 'count' }, [0, 20]],
  [{ name: 'sum', from: 'x', fold: 'sum', min: -8, max: 8, na: [2] }, [-8, 8]],
  [{ name: 'mean', from: 'x', min: -2, max: 2, integer: true, missing: 1 }, [-2, 2]],
  [{ name: 'least', from: 'x', fold: 'min' }, [-4, 4]],
  [{ name: 'usual', from: 'x', fold: 'mode' }, [-4, 4]],
  [{ name: 'kind', values }, 3],
  [{ name: 'last', from: 'day', fold: 'max', ...day }, [18262, 18628]],
];
const CAPPED = [
  [{ name: 'kind', values }, 3],
  [{ name: 'x', min: -2, max: 2, na: [2] }, [-2, 2]],
  [{ name: 'day', ...day }, [18262, 18628]],
];
const schemaOf = (columns, rule = {}) =>
  parseTableSchema({ person: { column: ID, ...rule }, columns }, 'schema');

function messyRows() {
  const random = seededRandom(1, 'rows');
  const oneOf = (some) => some[random.below(some.length)];
  const orOdd = (value, odd = [null]) => (random.below(5) === 0 ? oneOf(odd) : value);
  const oddIds = [
    null,
    '',
    ' NA ',
    'Null',
    '\\N',
    'a',
    'A',
    'a ',
    'é\\x',
    "it's",
    '90071992547409921',
    '90071992547409922',
  ];
  // Eighths add up exactly, in any order.
  return range(1500).map(() => [
    orOdd(`p${random.below(1 + random.below(400))}`, oddIds),
    orOdd(random.below(65) / 8 - 4, [null, NaN, Infinity, 2]),
    orOdd(oneOf([...values, ' North']), [null, '', 'west']),
    orOdd(new Date((18200 + random.below(500)) * 86_400_000)),
    orOdd('R1', [null, '', 'n/a']),
  ]);
}

const sortedRows = (table) => Array.from(rowsOf(table), ({ row }) => row.join()).sort();
const tallies = ({ rows, kept, people, columns }) => ({
  rows,
  kept,
  people,
  columns: columns.map(({ missing, unreadable, clipped }) => [
    missing.count,
    unreadable.count,
    clipped.count,
  ]),
});

describe.each(Object.keys(DATABASES))('%s', (kind) => {
  const rows = messyRows();
  const opened = [];
  let database;
  let notices = [];

  async function open(table, schema) {
    const source = await openDatabase(database.url, {
      table,
      ...schema,
      onStreaming: (text) => notices.push(text),
    });
    opened.push(source);
    return source;
  }
  const counts = async (snapshot, bins) => [
    ...(await snapshot.aggregate({
      kind: 'histogram',
      axes: [{ by: 'width', feature: 0, start: 0, width: 1, bins }],
    })),
  ];

  beforeAll(async () => {
    database = await DATABASES[kind]();
    await database.load('visits', TYPES, rows);
  });
  afterEach(async () => {
    for (const source of opened.splice(0)) await source.close();
    notices = [];
  });
  afterAll(() => database?.stop());

  it.each([
    ['folds', FOLDED, {}],
    ['caps', CAPPED, { maxRows: 3 }],
  ])('%s as a file is, bit for bit, and no row leaves', async (_, described, rule) => {
    const schema = schemaOf(
      described.map(([column]) => column),
      rule,
    );
    const objects = rows.map((row) =>
      Object.fromEntries(Object.keys(TYPES).map((name, c) => [name, row[c]])),
    );
    const { table, report } = peopleFromRows(objects, schema, { keepGaps: true });
    const source = await open('visits', schema);
    expect(source.person).toEqual(schema.person);
    expect(tallies(source.report)).toEqual(tallies(report));

    const all = range(described.length);
    for (const [indices, where] of [
      [all, []],
      [[2, 0], [{ column: 1, low: 1, high: 5 }]],
    ]) {
      const snapshot = await source.snapshot(indices, where);
      const chosen = selectColumns(matchingRows(table, where), indices);
      const queries = randomQueries(
        indices.map((c) => described[c][1]),
        seededRandom(indices.length),
      );
      for (const [q, query] of queries.map(parseQuery).entries()) {
        const gaps = [completeRows(indices), EVERY_ROW][q % 2];
        const expected = Array.from(
          await kindOf(query).evaluate(query, rowsUnder(chosen, gaps)),
          (x) => x + 0,
        );
        const found = await snapshot.aggregate(query, gaps);
        expect(notices).toEqual([]);
        expect([...found], query.kind).toEqual(expected);
      }
    }
    // What SQL cannot do sees the same records.
    const streamed = await wholeTable(schema.columns, await source.snapshot(all), EVERY_ROW);
    expect(sortedRows(streamed)).toEqual(sortedRows(table));
  });

  it('keeps long numbers apart, and fails on no value', async () => {
    const big = [90071992547409921n, 90071992547409922n].map((id) =>
      kind === 'ClickHouse' ? id : String(id),
    );
    await database.load('extremes', { [ID]: 'whole', x: 'real' }, [
      ...[1.7e308, 1.7e308, 1.7e308].map((x) => [big[0], x]),
      ...[3e-308, -2.9999999999999997e-308, 0, 0].map((x) => [big[1], x]),
    ]);
    const columns = ['mean', 'sum'].map((fold) => ({ name: fold, from: 'x', fold, min: 0, max: 1 }));
    const snapshot = await (await open('extremes', schemaOf(columns))).snapshot([0, 1]);
    expect(await counts(snapshot, 2)).toEqual([1, 1]);
  });

  it('rounds a sum the same in SQL and here, so that it cannot matter which of them a query gets', async () => {
    const random = seededRandom(2);
    await database.load(
      'tenths',
      { [ID]: 'text', x: 'real' },
      range(900).map((r) => [`p${r % 60}`, random.below(10) / 10]),
    );
    const schema = schemaOf(['sum', 'mean'].map((fold) => ({ name: fold, from: 'x', fold })));
    const snapshot = await (await open('tenths', schema)).snapshot([0, 1]);
    const here = await wholeTable(schema.columns, snapshot);
    for (const feature of [0, 1]) {
      // Each value has a bin that holds no other double.
      const edges = [...here.blocks[0].values(feature)]
        .flatMap((x) => [x, x * (1 + 2 ** -52)])
        .sort((a, b) => a - b);
      const query = parseQuery({ kind: 'histogram', axes: [{ by: 'edges', feature, edges }] });
      expect(await snapshot.aggregate(query)).toEqual(await kindOf(query).evaluate(query, here));
    }
  });

  it('streams a field in the form that each of its readings has in SQL', async () => {
    const [type, table] = kind === 'ClickHouse' ? ['Float32', 'part_single'] : ['float4', 'single'];
    if (kind === 'ClickHouse') await database.createTable('single', `id String, x ${type}`);
    else await database.run(`CREATE TABLE single (id text, x ${type})`);
    await database.run(`INSERT INTO ${table} VALUES ('a', 5.1)`);
    const columns = [
      { name: 'x', fold: 'max' },
      { name: 'kind', from: 'x', values: ['4', '5.1'] },
      { name: 'given', from: 'x', fold: 'count' },
    ];
    const schema = schemaOf(columns, { column: 'id' });
    const snapshot = await (await open('single', schema)).snapshot([0, 1, 2]);
    expect(sortedRows(await wholeTable(schema.columns, snapshot))).toEqual([`${Math.fround(5.1)},1,1`]);
  });

  it('streams an infinity as unreadable and a huge value as clipped, with no person too', async () => {
    await database.load('odd', { x: 'real' }, [
      [Infinity],
      [-Infinity],
      [NaN],
      [null],
      [1e308],
      [-4e100],
      [4e100],
    ]);
    const columns = [{ name: 'x' }];
    const snapshot = await (await open('odd', { columns })).snapshot([0]);
    const here = await wholeTable(columns, snapshot, EVERY_ROW);
    const histogram = parseQuery({
      kind: 'histogram',
      axes: [{ by: 'edges', feature: 0, edges: [0], gap: 2, text: 3 }],
    });
    expect([...(await kindOf(histogram).evaluate(histogram, here))]).toEqual([1, 2, 2, 2]);
    for (const query of [histogram, parseQuery({ kind: 'census', rule: completeRows(columns), bounds: [] })])
      expect(await snapshot.aggregate(query, EVERY_ROW)).toEqual(await kindOf(query).evaluate(query, here));
  });

  it('counts rows without reading any other column', async () => {
    await database.load('ids', { [ID]: 'text' }, [['a'], ['b'], ['a'], [null]]);
    const source = await open('ids', schemaOf([{ name: 'rows', fold: 'count' }]));
    expect(source.report.people).toMatchObject({ rows: 4, withoutId: 1 });
    expect(await counts(await source.snapshot([0]), 3)).toEqual([0, 1, 1]);
  });

  it('folds here what only the readers can read', async () => {
    await database.load('texts', { [ID]: 'text', x: 'text' }, [
      ['a', '1'],
      ['b', '5'],
      ['a', ' 2 '],
      ['', '9'],
    ]);
    const schema = schemaOf([{ name: 'x', fold: 'sum' }]);
    const snapshot = await (await open('texts', schema)).snapshot([0]);
    expect(await snapshot.aggregate({ kind: 'count' })).toBeUndefined();
    expect(sortedRows(await wholeTable(schema.columns, snapshot))).toEqual(['3', '5']);
    expect(notices[0]).toMatch(/into this process.*not of a number type/);
  });

  it.runIf(kind === 'ClickHouse')('notices a spelling that arrives during a run', async () => {
    await database.load('growing', { [ID]: 'text', kind: 'text' }, [['a', 'north']]);
    const snapshot = await (await open('growing', schemaOf([{ name: 'kind', values }]))).snapshot([0]);
    await database.run("INSERT INTO part_growing VALUES ('a', 'SOUTH'), ('a', 'SOUTH')", 1);
    expect(await counts(snapshot, 3)).toEqual([0, 1, 0]);
  });

  it.runIf(kind === 'ClickHouse')('has the far shard send people, not rows', async () => {
    await database.load(
      'few',
      { [ID]: 'text', x: 'real' },
      range(600).map((r) => [`p${r % 3}`, 1]),
    );
    const snapshot = await (await open('few', schemaOf([{ name: 'x', fold: 'max' }]))).snapshot([0]);
    expect(await counts(snapshot, 2)).toEqual([0, 3]);
    const log =
      "SELECT max(read_rows), max(result_rows) FROM system.query_log WHERE type = 2 AND query LIKE '%part_few%GROUP BY%'";
    await expect.poll(() => database.run(log, 1), { timeout: 30_000 }).toBe('300\t3\n');
  });
});

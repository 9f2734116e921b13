// Each database against the same rows in memory, read by the file readers' rules and summed by the kernels.
import { describe as describeMechanism } from '@blindmeans/clustering/describe/describe';
import { execute } from '@blindmeans/engine/execute';
import { localSite } from '@blindmeans/engine/local-site';
import { seededSecrets } from '@blindmeans/engine/seeded';
import { attributesOf, marginalQuery } from '@blindmeans/engine/attributes';
import { completeRows, kindOf, matchingRows, rowsUnder, withoutGaps } from '@blindmeans/privacy/holder';
import { EVERY_ROW } from '@blindmeans/privacy/mechanism';
import { seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { openDatabase } from '@blindmeans/sql/database';
import { rowsOf } from '@blindmeans/table/encoded';
import { tableFromRows } from '@blindmeans/table/from-rows';
import { selectColumns } from '@blindmeans/table/reshape';
import { parseSchema } from '@blindmeans/table/schema';
import pg from 'pg';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { kmeans } from '../../packages/clustering/src/kmeans/kmeans.ts';
import { cellCounts } from '../../packages/privacy/src/queries/histogram.ts';
import { parseQuery } from '../../packages/privacy/src/queries/index.ts';
import { wholeTable } from '../../packages/privacy/src/source.ts';
import { DATABASES, randomQueries } from './databases.fixture.ts';

const ODD_NAME = 'o\'dd "na`me"; -- \\ é';
const ODD_VALUE = 'it\'s \\ "odd"\'); --';
const TYPES = {
  X: 'real',
  free: 'real',
  v_0: 'real',
  n: 'whole',
  price: 'exact',
  [ODD_NAME]: 'text',
  day: 'day',
  seen: 'moment',
  w: 'whole',
};
const COLUMNS = parseSchema(
  {
    columns: [
      { name: 'x', min: -5, max: 5 },
      { name: 'free', missing: 0.25 },
      { name: 'v_0', min: -3.5, max: 20, integer: true, na: [2.5, 22] },
      { name: 'n', min: 0, max: 100, integer: true, missing: 7 },
      { name: 'price', min: 0, max: 50 },
      { name: ODD_NAME, values: ['north', 'Zürich', 'NA', '1', ODD_VALUE] },
      { name: 'day', date: true, integer: true, min: '2020-01-01', max: '2021-01-01' },
      { name: 'seen', date: true, min: '2020-01-01', max: '2021-01-01' },
    ],
  },
  'schema',
);
const SPANS = [[-5, 5], [-2, 2], [-3, 20], [0, 100], [0, 50], 5, [18262, 18628], [18262, 18628]];

const CONDITIONS = [
  [],
  [
    { column: 5, codes: [0, 4] },
    { column: 2, low: 0, high: 20 },
  ],
  [{ column: 3, low: 7, high: 50 }],
];

function messyRows(count) {
  const random = seededRandom(1, 'rows');
  const oneOf = (values) => values[random.below(values.length)];
  const orOdd = (value, odd = [null]) => (random.below(20) === 0 ? oneOf(odd) : value);
  const reals = [null, NaN, Infinity, -Infinity, 1e308, -1e308, 1e-300, -1e-300, 0, 2 ** 52 + 1];
  const spellings = ['north', ' North ', 'ZU\u0308RICH', 'Zürich', 'NA', '1.0', ODD_VALUE];
  const moment = (unit) => new Date((18200 * 86400 + unit * random.below((500 * 86400) / unit)) * 1000);
  return range(count).map(() => [
    orOdd(12 * random.uniform() - 6, reals),
    orOdd(4 * random.uniform() - 2, reals),
    orOdd(random.below(60) / 2 - 6, reals),
    orOdd(random.below(120) - 10),
    orOdd(random.below(60_000) / 1000),
    orOdd(oneOf(spellings), [null, '', 'west', '__proto__']),
    orOdd(moment(86400)),
    orOdd(moment(1)),
    orOdd(random.below(4)),
  ]);
}

const inMemory = (types, rows, options) =>
  tableFromRows(
    rows.map((row) => Object.fromEntries(Object.keys(types).map((name, c) => [name, row[c]]))),
    { ...options, keepGaps: true },
  );
const sortedRows = (table) =>
  Array.from(rowsOf(table), ({ row, weight }) => `${row.join()} x${weight}`).sort();
const unsigned = (vector) => Array.from(vector, (x) => x + 0);

describe.each(Object.keys(DATABASES))('%s', (kind) => {
  const rows = messyRows(1500);
  const opened = [];
  let database;
  let notices = [];

  async function open(table, columns, weight?) {
    const source = await openDatabase(database.url, {
      table,
      columns,
      weight,
      onStreaming: (text) => notices.push(text),
    });
    opened.push(source);
    return source;
  }
  async function expectSameVector(snapshot, table, unchecked, rule = completeRows(table.columns)) {
    const query = parseQuery(unchecked);
    kindOf(query).shape(query, table.columns);
    const vector = await snapshot.aggregate(query, rule);
    expect(notices).toEqual([]);
    expect([...vector], JSON.stringify(query).slice(0, 2000)).toEqual(
      unsigned(await kindOf(query).evaluate(query, rowsUnder(table, rule))),
    );
  }

  beforeAll(async () => {
    database = await DATABASES[kind]();
    await database.load('messy', TYPES, rows);
  });
  afterEach(async () => {
    for (const source of opened.splice(0)) await source.close();
    notices = [];
  });
  afterAll(() => database?.stop());

  it.each([undefined, 'w'])('gives the vectors of the kernels, bit for bit (weight %s)', async (weight) => {
    const { table } = inMemory(TYPES, rows, { columns: COLUMNS, weight });
    const source = await open('messy', COLUMNS, weight);
    for (const [seed, indices] of [range(8), range(8), [1], [5, 0], [7, 3, 2], [4, 6, 1, 5]].entries()) {
      const where = CONDITIONS[seed % CONDITIONS.length];
      const snapshot = await source.snapshot(indices, where);
      const chosen = selectColumns(matchingRows(table, where), indices);
      const rules = [
        completeRows(indices),
        { ...completeRows(indices), need: 'any' },
        EVERY_ROW,
        { columns: [0], need: 'all' },
      ];
      const queries = randomQueries(
        indices.map((index) => SPANS[index]),
        seededRandom(seed, weight ?? 'queries'),
      );
      for (const [q, query] of queries.entries())
        await expectSameVector(snapshot, chosen, query, rules[(q + seed) % rules.length]);
    }
  });

  it.runIf(kind === 'PostgreSQL')(
    'profiles and describes in SQL, with the figures that the rows give',
    async () => {
      const { table } = inMemory(TYPES, rows, { columns: COLUMNS });
      const source = await open('messy', COLUMNS);
      async function onBoth(mechanism, request) {
        const [inSql, inRows] = await Promise.all(
          [source, table].map((data) =>
            execute(mechanism, localSite(data, seededSecrets(1)), {
              ...request,
              epsilon: 5,
              seeded: seededRandom(1),
            }),
          ),
        );
        expect([inSql.model, notices]).toEqual([inRows.model, []]);
        return inSql;
      }
      const options = { k: 2, log: ['price'], missing: 'fill', profile: ['n', ODD_NAME] };
      const by = await onBoth(kmeans, { columns: ['x', 'price'], options });
      const { model } = await onBoth(describeMechanism, { columns: ['free', 'day'], options: { by } });
      expect(model.profile.day.deviations.margins).toEqual([expect.any(Number), expect.any(Number)]);
    },
  );

  it('keeps a gap that is a value of its own', async () => {
    const columns = [0, 5].map((c) => ({ ...COLUMNS[c], missing: null }));
    const { table } = inMemory(TYPES, rows, { columns });
    const snapshot = await (await open('messy', columns)).snapshot([0, 1]);
    const query = marginalQuery(attributesOf(columns, 4));
    // The last six cells are those of a gap in the first column.
    expect(Math.max(...(await cellCounts(query, table)).slice(-6))).toBeGreaterThan(0);
    for (const rule of [EVERY_ROW, completeRows(columns)])
      await expectSameVector(snapshot, table, query, rule);
  });

  it('streams the rows that a file would give, and reports on them alike', async () => {
    const { table, report } = inMemory(TYPES, rows, { columns: COLUMNS, weight: 'w' });
    const source = await open('messy', COLUMNS, 'w');
    const counts = ({ rows: all, kept, records, columns }) => [
      all,
      kept,
      records,
      columns.map((column) => [
        column.missing.count,
        column.unreadable.count,
        column.clipped.count,
        column.rounded.count,
      ]),
    ];
    expect(report.kept).toBeGreaterThan(1000);
    expect(counts(source.report)).toEqual(counts(report));
    expect(sortedRows(await wholeTable(COLUMNS, await source.snapshot(range(8))))).toEqual(
      sortedRows(withoutGaps(table)),
    );
    expect(notices).toEqual([expect.stringContaining('Reading the rows of table "messy"')]);
  });

  it('lets no extreme row or query raise an error', async () => {
    const { table } = inMemory(TYPES, rows, { columns: COLUMNS });
    const snapshot = await (await open('messy', COLUMNS)).snapshot(range(8));
    const sums = (center, factor) => ({
      kind: 'cell-sums',
      axes: [],
      lattice: [{ column: 1, reach: 9, center, factor }],
    });
    for (const scale of [1e-100, 1, 1e100]) {
      for (const origin of [0, 1e-299, 1e-100, -1e150]) {
        await expectSameVector(snapshot, table, sums(origin, scale));
        const axes = [{ by: 'width', feature: 1, start: origin, width: scale, bins: 3 }];
        await expectSameVector(snapshot, table, { kind: 'histogram', axes });
      }
    }
    const edges = [-1e308, -1e-300, 0, 0, 1e-300, 2 ** 52 + 1, 1e100, Number.MAX_VALUE];
    await expectSameVector(snapshot, table, {
      kind: 'histogram',
      axes: [{ by: 'edges', feature: 1, edges }],
    });
    expect(await snapshot.aggregate(sums(0, 1e300))).toBeUndefined();
  });

  it('takes 16 centres in 16 columns, and streams a query that is too wide', async () => {
    const random = seededRandom(2, 'wide');
    const types = Object.fromEntries(range(16).map((c) => [`c${c}`, 'real']));
    const columns = Object.keys(types).map((name) => ({ name, min: -1, max: 1 }));
    const wide = range(200).map(() => columns.map(() => 2 * random.uniform() - 1));
    await database.load('wide', types, wide);
    const { table } = tableFromRows(wide, { columns });
    const snapshot = await (await open('wide', columns)).snapshot(range(16));
    const lattice = range(16).map((column) => ({ column, reach: 5000, center: 0, factor: 5000 }));
    const query = (k) => ({
      kind: 'nearest',
      lattice,
      centers: range(16 * k).map(() => random.below(6000) - 3000),
      offsets: 'clip',
      radii: range(k).map(() => 9000),
      tally: 'factors',
      sumWeights: range(k).map(() => 1),
      tallyWeight: 1,
    });
    await expectSameVector(snapshot, table, query(16));
    await expectSameVector(snapshot, table, {
      kind: 'moments',
      lattice,
      center: query(1).centers,
      radius: 9000,
      length: 900,
    });
    expect(await snapshot.aggregate(query(20_000))).toBeUndefined();
    expect(notices).toEqual([expect.stringContaining('too wide')]);
  });

  it('gives zeros for a table with no rows', async () => {
    await database.load('bare', TYPES, []);
    const snapshot = await (await open('bare', COLUMNS, 'w')).snapshot(range(8));
    for (const query of randomQueries(SPANS, seededRandom(3, 'queries'))) {
      await expectSameVector(snapshot, { columns: COLUMNS, blocks: [] }, query);
    }
  });

  it('streams lists, and numbers kept as text, whatever other rows hold', async () => {
    await database.load('texts', { x: 'text', pages: 'list' }, [
      ['1.5', ['a', "b'"]],
      ['2,5', ['a']],
      ['1,234', []],
      ['3', ['c']],
    ]);
    const columns = [{ name: 'x' }, { name: 'pages', symbols: ['a', "b'"] }];
    const snapshot = await (await open('texts', columns)).snapshot([0, 1]);
    expect(await snapshot.aggregate({ kind: 'count' })).toBeUndefined();
    const [block] = (await wholeTable(columns, snapshot)).blocks;
    expect([...block.values(0)].sort((a, b) => a - b)).toEqual([1.5, 1234]);
    expect([...block.lists(1).symbols]).toEqual([0, 1]);
    expect(notices.at(-1)).toMatch(/column "x" is not of a number type/);
  });

  it('refuses weights that are not whole or too many', async () => {
    await database.load('weighed', { x: 'real', half: 'real', huge: 'whole' }, [
      [1, 1, 2 ** 31],
      [2, 0.5, 1],
    ]);
    await expect(open('weighed', [{ name: 'x' }], 'half')).rejects.toThrow(/"0.5" is not a whole number/);
    await expect(open('weighed', [{ name: 'x' }], 'huge')).rejects.toThrow(/more than 2147483648 records/);
  });

  it('keeps names as names, and passwords out of errors', async () => {
    for (const table of ['messy; DROP TABLE messy', 'messy" --', 'messy` --']) {
      await expect(open(table, COLUMNS)).rejects.toThrow(/does not exist|doesn't exist/);
    }
    await expect(open('messy', [{ name: 'absent' }])).rejects.toThrow(/has no column "absent"/);
    expect(
      (await open(kind === 'PostgreSQL' ? 'public."messy"' : 'default.messy', COLUMNS)).report.rows,
    ).toBe(1500);
    const refused = await openDatabase(database.url.replace('@', ':hunter2@'), {
      table: 'messy',
      columns: COLUMNS,
    }).catch(String);
    expect(refused).toMatch(/password/i);
    expect(refused).not.toContain('hunter2');
  });

  it.runIf(kind === 'PostgreSQL')(
    'reads one snapshot in a run, and fails cleanly if the connection is lost',
    async () => {
      await database.load('growing', { x: 'exact' }, [[1], ['1e999'], ['1e-999'], ['NaN']]);
      const source = await open('growing', [{ name: 'x' }]);
      const before = await source.snapshot([0]);
      await database.run('INSERT INTO growing VALUES (2)');
      expect([...(await before.aggregate({ kind: 'count' }))]).toEqual([2]);
      expect(sortedRows(await wholeTable(source.columns, before))).toEqual(['0 x1', '1 x1']);
      expect([...(await (await source.snapshot([0])).aggregate({ kind: 'count' }))]).toEqual([3]);
      await database.run(
        "SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE application_name = 'blindmeans'",
      );
      await expect(before.aggregate({ kind: 'count' })).rejects.toThrow(/terminat/);
    },
  );

  it.runIf(kind === 'PostgreSQL')('quotes a row in the errors of start-up, but not of a run', async () => {
    await database.load('uncast', { x: 'text' }, [['1']]);
    await database.run(
      'CREATE VIEW casted AS SELECT x::float8 FROM uncast; GRANT SELECT ON casted TO PUBLIC',
    );
    const source = await open('casted', [{ name: 'x' }]);
    await database.run("INSERT INTO uncast VALUES ('telltale')");
    const error = await (await source.snapshot([0])).aggregate({ kind: 'count' }).catch(String);
    expect(error).toContain('22P02');
    expect(error).not.toContain('telltale');
    await expect(open('casted', [{ name: 'x' }])).rejects.toThrow('telltale');
  });

  it.runIf(kind === 'PostgreSQL')('skips a row whose bytes are not text', async () => {
    await database.run("CREATE DATABASE raw ENCODING 'SQL_ASCII' TEMPLATE template0");
    const url = database.url.replace(/postgres$/, 'raw');
    const client = new pg.Client(url);
    await client.connect();
    await client.query(String.raw`CREATE TABLE t AS SELECT unnest(ARRAY['Zürich', E'Z\xfcrich']) AS c`);
    await client.end();
    const source = await openDatabase(url, { table: 't', columns: [{ name: 'c', values: ['a', 'Zürich'] }] });
    opened.push(source);
    const snapshot = await source.snapshot([0]);
    expect([...(await snapshot.aggregate({ kind: 'count' }))]).toEqual([1]);
    expect(sortedRows(await wholeTable(source.columns, snapshot))).toEqual(['1 x1']);

    // Here the readers give that row a category, so SQL must not answer without it.
    const catchAll = await openDatabase(url, { table: 't', columns: [{ ...source.columns[0], other: 'a' }] });
    opened.push(catchAll);
    expect(await (await catchAll.snapshot([0])).aggregate({ kind: 'count' })).toBeUndefined();
    expect(catchAll.report.kept).toBe(2);
  });

  it.runIf(kind === 'ClickHouse')(
    'reads a row that arrives in a run whatever other rows there were',
    async () => {
      const columns = [{ name: 'c', values: ['north', 'south'] }];
      const query = { kind: 'histogram', axes: [{ by: 'edges', feature: 0, edges: [1] }] };
      async function countsAfterGrowing(table, first) {
        await database.load(table, { c: 'text' }, first);
        const snapshot = await (await open(table, columns)).snapshot([0]);
        await database.run(`INSERT INTO part_${table} SELECT 'South' FROM numbers(100)`, 1);
        await database.run(`INSERT INTO part_${table} VALUES ('west')`);
        return [...(await snapshot.aggregate(query))];
      }
      expect(await countsAfterGrowing('with_one', [['north'], ['South']])).toEqual([1, 101]);
      expect(await countsAfterGrowing('without', [['north']])).toEqual([1, 100]);
      expect(await countsAfterGrowing('from_none', [])).toEqual([0, 100]);
      expect(notices).toEqual([]);
    },
  );

  it.runIf(kind === 'ClickHouse')('streams when a spelling cannot be pinned down', async () => {
    await database.load('garbled', { c: 'text' }, [['north']]);
    await database.run("INSERT INTO part_garbled VALUES (unhex('ff'))");
    const source = await open('garbled', [{ name: 'c', values: ['north', 'south'] }]);
    const snapshot = await source.snapshot([0]);
    expect(source.report).toMatchObject({ rows: 2, kept: 1 });
    expect(await snapshot.aggregate({ kind: 'count' })).toBeUndefined();
    expect(sortedRows(await wholeTable(source.columns, snapshot))).toEqual(['0 x1']);
  });

  it.runIf(kind === 'ClickHouse')('has the far shard send sums, not rows', async () => {
    const snapshot = await (await open('messy', COLUMNS)).snapshot([0]);
    await snapshot.aggregate({ kind: 'histogram', axes: [{ by: 'edges', feature: 0, edges: [0.4242] }] });
    const log =
      "SELECT read_rows, result_rows FROM system.query_log WHERE type = 2 AND query LIKE '%0.4242%' AND query LIKE '%part_messy%'";
    await expect.poll(() => database.run(log, 1), { timeout: 30_000 }).toBe('750\t2\n');
  });
});

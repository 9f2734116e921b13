// Two files that differ by one record, and are both read, have the same columns and agree on every other record.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, it } from 'vitest';
import { EFFORT, fuzzing } from '../../../numerics/src/fuzz.fixture.ts';
import { isUnnamed } from '../encode/header.ts';
import { cellsOf, saved } from './files.fixture.ts';
import { openFile } from './open.ts';
import { rowsXml, workbookOf } from './xlsx/workbook.fixture.ts';
import { zipOf } from './zip.fixture.ts';

const NAMES = ['age', 'bmi', 'note'];

const TAME = ['7', '31', '45', '0', '1', '12'];
// prettier-ignore
const WILD = [
  '', 'NA', 'ok', 'no answer', 'age', 'bmi', 'Age', 'age,bmi', 'age;bmi', 'a,b', 'a;b', 'a\tb', 'a|b', 'Site:',
  '1,5', '2.5', '1,234', '1.234', '1 2', '2019', '03/04/2025', '"dizzy', '5\'10"', '"', '",', ';"', 'a"b"', 'é',
  'x\ny', '\n', 'x\n1,2,3', '1\n2;3;4', 'sep=;', '{"age":1}',
];

/** Most files are tame but for a few cells, or too few of them would be read to show anything. */
const recordsOf = (wild) =>
  fc
    .record({
      width: fc.integer({ min: 1, max: 3 }),
      usual: fc.constantFrom(TAME, TAME, ['1,5', '0,25'], ['a', 'b']),
    })
    .chain(({ width, usual }) => {
      const [tame, odd] = [fc.constantFrom(...usual), fc.constantFrom(...wild)];
      const row = (cell) => fc.array(cell, { minLength: width, maxLength: width });
      return fc.record({
        names: fc.constant(NAMES.slice(0, width)),
        rows: fc.array(fc.oneof({ arbitrary: row(tame), weight: 4 }, row(fc.oneof(tame, odd))), {
          maxLength: 6,
        }),
        added: fc.oneof({ arbitrary: row(fc.oneof(tame, odd, odd)), weight: 9 }, row(fc.constant(''))),
        place: fc.oneof(fc.constant(0), fc.nat()),
      });
    });

const titles = fc.constantFrom(
  [],
  [],
  [],
  [['Visits']],
  [['Visits'], []],
  [['Age']],
  [['Site:', 'North']],
  [['Site', 'North'], []],
);
const reading = fc.record({ headed: fc.constantFrom(true, true, true, false), schema: fc.boolean() });

/** Undefined if the file is refused. Every cell has a stand-in, so that no record can hide by being skipped. */
async function outcome(path, names, { headed, schema }, format) {
  try {
    const file = await openFile(path, { ...format, headerLine: headed ? undefined : 0 });
    const given = headed ? names : names.map((_, c) => `column${c + 1}`);
    const chosen = schema ? given : file.header.filter((name) => !isUnnamed(name));
    const { table } = await file.read({ columns: chosen.map((name) => ({ name, missing: -1 })) });
    return { columns: chosen, rows: cellsOf(table).map(String) };
  } catch (error) {
    if (error.name !== 'InputError') throw error;
    return undefined;
  }
}

function holds(name, numRuns, { wild = WILD, style = fc.constant({}), save, sorted = false }) {
  it(`no record changes another in ${name}`, { timeout: 120_000 * EFFORT }, async () => {
    const path = saved('');
    let compared = 0;
    const property = fc.asyncProperty(recordsOf(wild), style, async ({ names, rows, added, place }, way) => {
      const at = place % (rows.length + 1);
      const read = (records, odd) => {
        const content = save(names, records, way, { odd, path });
        if (content !== undefined) writeFileSync(path, content);
        return outcome(path, names, { headed: true, ...way }, way.format);
      };
      const [fewer, more] = [await read(rows, -1), await read(rows.toSpliced(at, 0, added), at)];
      if (!fewer || !more) return;
      compared++;
      expect(more.columns).toEqual(fewer.columns);
      const arranged = (some) => String(sorted ? some.toSorted() : some);
      const remainders = [more.rows, ...more.rows.map((_, r) => more.rows.toSpliced(r, 1))];
      expect(remainders.map(arranged)).toContain(arranged(fewer.rows));
    });
    await fc.assert(property, fuzzing(numRuns));
    expect(compared).toBeGreaterThan((numRuns * EFFORT) / 5);
  });
}

const merged = (...parts) => fc.tuple(...parts).map((all) => Object.assign({}, ...all));

/** A careless writer quotes nothing. It could forge whole records with a line break, so it is given none. */
function delimited(names, records, { delimiter, careless, above, headed, gap, end }) {
  const field = (cell) => {
    if (careless) return cell.replaceAll('\n', ' ');
    return /["\n]/.test(cell) || cell.includes(delimiter) ? `"${cell.replaceAll('"', '""')}"` : cell;
  };
  const top = headed ? [...above, names, ...(gap ? [[]] : [])] : [];
  return [...top, ...records].map((cells) => cells.map(field).join(delimiter) + end).join('');
}

const textStyle = merged(
  reading,
  fc.record({
    delimiter: fc.constantFrom(',', ',', ';', '\t', ' '),
    careless: fc.boolean(),
    above: titles,
    gap: fc.constantFrom(false, false, false, true),
    end: fc.constantFrom('\n', '\r\n', '\r\r\n'),
    format: fc.constantFrom(
      {},
      {},
      {},
      { decimal: 'comma' },
      { lineBreaks: 'quoted' },
      { lineBreaks: 'none' },
    ),
  }),
  // Told that cells have no line breaks, the reader rightly takes a cell that has one for two records.
).filter(({ careless, format }) => careless || format.lineBreaks !== 'none');

holds('delimited text', 300, { style: textStyle, save: delimited });

holds('text full of quotes', 150, {
  wild: ['"dizzy', '5\'10"', '"', '",', ',"', '""', '"a"', 'x\ny', '\n', 'x\n1,2,3', '1\n2,3'],
  // A file may have been joined from the exports of two writers.
  style: fc.record({ schema: fc.constant(true), careless: fc.func(fc.boolean()) }),
  save: (names, records, { careless }) =>
    [names, ...records]
      .map((cells) =>
        delimited([], [cells], { delimiter: ',', careless: careless(String(cells)), end: '\n' }),
      )
      .join(''),
});

holds('a zipped table', 20, { style: textStyle, save: (...all) => zipOf({ 'rows.csv': delimited(...all) }) });

const typed = (cell) => (/^\d+$/.test(cell) ? Number(cell) : cell);

holds('a sheet', 50, {
  style: merged(
    reading,
    fc.record({ above: titles, beside: fc.constantFrom([], [], ['note'], ['', 'age']) }),
  ),
  save: (names, records, { above, headed, beside }, { odd }) => {
    const rows = records.map((cells, r) => [...cells, ...(r === odd ? beside : [])].map(typed));
    return workbookOf([rowsXml([...(headed ? [...above, names] : []), ...rows])]);
  },
});

const RESHAPINGS = [
  (entries) => entries,
  (entries) => entries.toReversed(),
  (entries) => entries.slice(1),
  (entries) => [['extra', 1], ...entries],
  (entries) => entries.map(([key, value]) => [key.toUpperCase(), value]),
  (entries) => [...entries, ['data', [{ age: 5, bmi: 6, note: 7 }, { age: 8 }]]],
  (entries) => entries.map(([key, value]) => [key, [value, value]]),
];
const labelled = (values) => Object.fromEntries(values.map((value, r) => [r, value]));
const WRAPPINGS = {
  lines: (objects) => objects.map((object) => `${JSON.stringify(object)}\n`).join(''),
  list: (objects) => objects,
  wrapped: (objects) => ({ count: objects.length, errors: [], data: objects }),
  index: (objects) => labelled(objects),
  columns: (objects, names) =>
    Object.fromEntries(names.map((name) => [name, labelled(objects.map((object) => object[name] ?? null))])),
  split: (objects, names) => ({
    columns: names,
    data: objects.map((object) => names.map((name) => object[name] ?? null)),
  }),
};

holds('JSON', 200, {
  style: fc.record({
    schema: fc.boolean(),
    wrapping: fc.constantFrom('lines', ...Object.keys(WRAPPINGS)),
    reshaping: fc.func(fc.nat(3 * RESHAPINGS.length)),
    oddly: fc.nat(RESHAPINGS.length - 1),
  }),
  save(names, records, { wrapping, reshaping, oddly }, { odd }) {
    const objects = records.map((cells, r) => {
      const reshape = RESHAPINGS[r === odd ? oddly : reshaping(String(cells))] ?? RESHAPINGS[0];
      return Object.fromEntries(reshape(names.map((name, c) => [name, typed(cells[c])])));
    });
    const whole = WRAPPINGS[wrapping](objects, names);
    return typeof whole === 'string' ? whole : JSON.stringify(whole);
  },
});

const parquetOf = (names, records) =>
  Buffer.from(
    parquetWriteBuffer({
      columnData: names.map((name, c) => ({ name, type: 'STRING', data: records.map((cells) => cells[c]) })),
    }),
  );

holds('Parquet', 30, { style: fc.record({ schema: fc.boolean() }), save: parquetOf });

holds('a partitioned folder', 20, {
  style: fc.record({ schema: fc.boolean() }),
  sorted: true,
  save([key, ...names], records, _, { path }) {
    rmSync(path, { recursive: true });
    mkdirSync(path);
    records.forEach(([value, ...cells], r) => {
      const part = join(path, `${key}=${encodeURIComponent(value)}`, `part-${r}.parquet`);
      mkdirSync(dirname(part), { recursive: true });
      writeFileSync(part, parquetOf(['id', ...names], [['1', ...cells]]));
    });
  },
});

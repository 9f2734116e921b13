// Both databases behind one way of making a table, and seeded queries of every kind that compiles to SQL.
import { MAX_REACH } from '@blindmeans/kernels/lattice';
import { range } from '@blindmeans/numerics/vectors';
import { startClickHouse } from './servers/clickhouse.ts';
import { startPostgres } from './servers/postgres.ts';

const POSTGRES_TYPES = {
  real: 'float8',
  whole: 'int8',
  exact: 'numeric',
  text: 'text',
  day: 'date',
  moment: 'timestamptz',
  list: 'text[]',
};
const CLICKHOUSE_TYPES = {
  real: 'Float64',
  whole: 'Int64',
  exact: 'Decimal(18, 3)',
  text: 'String',
  day: 'Date',
  moment: 'DateTime',
};

async function postgres() {
  const server = await startPostgres();
  process.env.PGPASSWORD = server.password;
  const quoted = (name) => `"${name.replaceAll('"', '""')}"`;
  async function load(table, types, rows) {
    const fields = Object.entries(types);
    await server.run(
      `CREATE TABLE ${table} (${fields.map(([name, type]) => `${quoted(name)} ${POSTGRES_TYPES[type]}`).join()})`,
    );
    const records = rows.map((row) =>
      Object.fromEntries(
        fields.map(([name], c) => [name, typeof row[c] === 'number' ? String(row[c]) : row[c]]),
      ),
    );
    await server.run(`INSERT INTO ${table} SELECT * FROM json_populate_recordset(NULL::${table}, $1)`, [
      JSON.stringify(records),
    ]);
  }
  return { ...server, load };
}

async function clickHouse() {
  const cluster = await startClickHouse();
  process.env.CLICKHOUSE_PASSWORD = cluster.password;
  const escaped = (text) => text.replace(/[\\'`]/g, '\\$&');
  function literal(cell, type) {
    if (cell === null) return 'NULL';
    if (type === 'list') return `[${cell.map((item) => literal(item, 'text')).join()}]`;
    if (cell instanceof Date)
      return `'${cell
        .toISOString()
        .slice(0, type === 'day' ? 10 : 19)
        .replace('T', ' ')}'`;
    if (typeof cell === 'string') return `'${escaped(cell)}'`;
    // The parser of inserted values may miss a double's last digit, and that of expressions does not.
    return type === 'real' ? `toFloat64(${cell.toExponential().replace('Infinity', 'inf')})` : String(cell);
  }
  async function load(table, types, rows) {
    const fields = Object.entries(types);
    const typeOf = (type) => (type === 'list' ? 'Array(String)' : `Nullable(${CLICKHOUSE_TYPES[type]})`);
    await cluster.createTable(
      table,
      fields.map(([name, type]) => `\`${escaped(name)}\` ${typeOf(type)}`).join(),
    );
    for (const shard of [0, 1]) {
      const values = rows
        .filter((_, r) => r % 2 === shard)
        .map((row) => `(${row.map((cell, c) => literal(cell, fields[c][1])).join()})`);
      if (values.length > 0) await cluster.run(`INSERT INTO part_${table} VALUES ${values.join()}`, shard);
    }
  }
  return { ...cluster, load };
}

export const DATABASES = { PostgreSQL: postgres, ClickHouse: clickHouse };

/** `spans` gives each column's [low, high], or its number of categories. */
export function randomQueries(spans, random) {
  const between = (low, high) => low + random.below(high - low + 1);
  // A small reach makes ties between centres common.
  const reach = [2, 50, Math.floor(MAX_REACH / Math.sqrt(spans.length))][random.below(3)];
  const lattice = spans.map((span, column) =>
    Array.isArray(span)
      ? { column, reach, center: (span[0] + span[1]) / 2, factor: (2.2 * reach) / (span[1] - span[0]) }
      : { column, reach, equals: random.below(span) },
  );
  for (const axis of lattice) {
    if (random.bit()) axis.gap = between(-reach, reach);
    if ('equals' in axis || random.bit()) continue;
    const [low, high] = spans[axis.column];
    const rising = () => range(48).map((i) => low + ((i + random.uniform()) / 48) * (high - low));
    axis.knots = { xs: rising(), ys: rising() };
  }
  const k = between(1, 6);
  const point = () => lattice.map(() => between(-reach, reach));
  const centers = range(k).flatMap(point);
  const direction = () => lattice.map(() => between(-16384, 16384));

  const feature = () => (random.below(4) === 0 ? direction() : random.below(spans.length));
  function valueOf(of) {
    const [low, high] = Array.isArray(of)
      ? [-16384 * reach, 16384 * reach]
      : Array.isArray(spans[of])
        ? spans[of]
        : [0, spans[of]];
    const value = low + random.uniform() * (high - low);
    return random.below(2) ? Math.round(value) : value;
  }
  const grouped = (axis, bins) => ({
    ...axis,
    ...(random.bit() && { groups: range(bins).map(() => between(-1, 3)) }),
    ...(typeof axis.feature === 'number' && random.bit() && { gap: between(-1, 4), text: between(-1, 4) }),
  });
  const census = (need) => ({
    kind: 'census',
    rule: { columns: range(spans.length).filter(() => random.below(3)), need },
    bounds: range(spans.length)
      .filter(() => random.below(3) === 0)
      .map((column) => ({ column, min: -1e9, max: valueOf(column) })),
  });
  function width(of = feature(), bins = between(1, 12)) {
    const [start, end] = [valueOf(of), valueOf(of)].sort((a, b) => a - b);
    return grouped({ by: 'width', feature: of, start, width: (end - start) / bins || 1, bins }, bins);
  }
  function edges(of = feature(), count = between(0, 20)) {
    return grouped(
      {
        by: 'edges',
        feature: of,
        edges: range(count)
          .map(() => valueOf(of))
          .sort((a, b) => a - b),
      },
      count + 1,
    );
  }
  const features = [feature(), feature()];
  const tests = range(3).map(() => random.below(2));
  const tree = {
    by: 'tree',
    features,
    tests,
    cuts: tests.map((t) => valueOf(features[t])),
    children: [1, 2, -1, -2, -3, -4],
  };

  const nearest = (offsets) => ({
    kind: 'nearest',
    lattice,
    centers,
    offsets,
    radii: offsets === 'absolute' ? [] : range(k).map(() => between(1, 2 * reach)),
    tally: random.below(2) ? 'rows' : 'factors',
    sumWeights: range(k).map(() => between(0, 5)),
    tallyWeight: between(1, 9),
  });
  const radius = between(1, 2 * reach);
  const strategy = { length: 2, starts: [0, 2, 3], entries: [0, 1, 1], weights: [3, 1, 2] };
  return [
    { kind: 'count' },
    ...['all', 'any'].map(census),
    { kind: 'histogram', axes: [grouped({ by: 'whole', feature: 0 }, 2)] },
    ...['drop', 'clip', 'absolute'].map(nearest),
    { kind: 'spread', lattice, centers, half: between(1, 2000), divisor: between(1, reach * 4) },
    { kind: 'moments', lattice, center: point(), radius, length: between(1, Math.min(900, radius)) },
    { kind: 'histogram', lattice, axes: [width(), edges(), grouped(tree, 4)] },
    { kind: 'histogram', axes: [{ by: 'edges', feature: 0, edges: [valueOf(0)] }], strategy },
    { kind: 'histogram', axes: [] },
    { kind: 'cell-sums', lattice, axes: [edges(), width()] },
    { kind: 'histogram', lattice, axes: [grouped({ by: 'nearest', lattice, centers }, k), edges(0, 40)] },
    { kind: 'cell-sums', lattice: lattice.slice(-1), axes: [{ by: 'nearest', lattice, centers }] },
  ];
}

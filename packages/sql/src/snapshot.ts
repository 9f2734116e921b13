// One run's view of a database's table.
import { type Snapshot, completeRows, matchingRows } from '@blindmeans/privacy/holder';
import type { GapRule, Query } from '@blindmeans/privacy/mechanism';
import { checkRecordCount } from '@blindmeans/table/encode/admit';
import { selectColumns } from '@blindmeans/table/reshape';
import { type Aggregate, compile } from './compile.ts';
import type { Session } from './dialect.ts';
import { EncodedRows, type RowChoice } from './encoded-rows.ts';
import type { Records, SnapshotOptions, SqlRecords } from './records.ts';
import { type Binding, isWeight } from './scalar-columns.ts';
import { NotInSql, orReason } from './statement.ts';

/** The snapshot closes the session. */
export async function snapshotOf(
  name: string,
  records: Records,
  session: Session,
  { indices, where }: Omit<RowChoice, 'rule'>,
  options: SnapshotOptions,
): Promise<Snapshot> {
  await checkSize(name, records.rows, session);
  const readColumns = (): Promise<SqlRecords | NotInSql> =>
    orReason(() => records.inSql([...indices, ...where.map(({ column }) => column)]));
  let known = await readColumns();
  const said = new Set<string>();
  const say = (cause: string): void => {
    if (!said.has(cause)) options.onStreaming?.(`Reading the rows of ${name} into this process, ${cause}.`);
    said.add(cause);
  };
  /** Undefined if the table has gained a spelling. */
  async function inSql(query: Query, rule: GapRule): Promise<Float64Array | undefined> {
    if (known instanceof NotInSql) throw known;
    const { binding, scalars, isOutdated } = known;
    const aggregate = compile(query, new EncodedRows(binding, scalars, { indices, where, rule }));
    const totals = await totalsOf(aggregate, session);
    return totals && !(await isOutdated?.()) ? aggregate.finish(totals) : undefined;
  }
  // A change of the table must not end the run, since the other parties would see that it had.
  async function inSqlDespiteChange(query: Query, rule: GapRule): Promise<Float64Array> {
    let vector = await inSql(query, rule);
    if (vector) return vector;
    known = await readColumns();
    vector = await inSql(query, rule);
    if (vector) return vector;
    throw new NotInSql('a column of categories keeps gaining values, or is not valid UTF-8');
  }
  return {
    async aggregate(query, rule = completeRows(indices)) {
      const vector = await orReason(() => inSqlDespiteChange(query, rule));
      if (!(vector instanceof NotInSql)) return vector;
      say(`for a ${query.kind} query: ${vector.message}`);
      return undefined;
    },
    async *parts() {
      if (said.size === 0) say('since this mechanism needs more than SQL aggregates');
      for await (const part of records.parts()) yield selectColumns(matchingRows(part, where), indices);
    },
    close: () => session.close(),
  };
}

/** Sums are exact only up to MAX_RECORDS, and a table may have grown since start-up. */
async function checkSize(name: string, { dialect, table, weight }: Binding, session: Session): Promise<void> {
  const sql = weight
    ? `SELECT sum(${weight.number}) FROM ${table} WHERE ${isWeight(dialect, weight.number)}`
    : `SELECT count(*) FROM ${table}`;
  checkRecordCount(name, Number((await session.query(sql)).at(0)?.[0]));
}

/** Undefined if some row had an unseen spelling. */
async function totalsOf(
  { sql, groups, width }: Aggregate,
  session: Session,
): Promise<Float64Array | undefined> {
  const totals = new Float64Array((groups ?? 1) * width);
  for await (const rows of session.stream(sql)) {
    for (const row of rows) {
      if (Number(row.pop()) > 0) return undefined;
      const group = groups === undefined ? 0 : Number(row.shift());
      // The sum of no rows is NULL, which counts as 0.
      if (group >= 0) row.forEach((total, i) => (totals[group * width + i] += Number(total)));
    }
  }
  return totals;
}

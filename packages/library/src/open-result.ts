// What can be done with a result. None of it costs privacy.
import type { MostLikely } from '@blindmeans/synthesis/dgm/queries';
import type { AnalyseOptions, Analysed, Analysis } from '@blindmeans/synthesis/inference/analyse';
import { foldingOf } from '@blindmeans/engine/people';
import type { Result, StoredResult } from '@blindmeans/engine/result';
import type { UsableResult } from '@blindmeans/engine/usable';
import { type Estimate, type Where, checkLevel } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { type Column, isCategorical, isList } from '@blindmeans/table/column';
import { type EncodedRow, rowsOf } from '@blindmeans/table/encoded';
import { spellCell } from '@blindmeans/table/format-cell';
import { tableFromRows } from '@blindmeans/table/from-rows';
import { recordsOfRows } from '@blindmeans/table/people/from-rows';
import { type LabelOptions, type Labelled, type RowLabeler, rowLabeler } from './label-rows.ts';
import { type SampleOptions, sampleBatches } from './sample-rows.ts';
import { answererOf, checkResult, samplerOf } from './saved-result.ts';
import { withK } from './with-k.ts';

/** By column name: numbers, categories as text, dates as ISO text, lists of symbols, and null for a gap. */
export type SampledRow = Record<string, number | string | string[] | null>;

/** Each method throws an InputError if the result's mechanism does not offer it. */
export interface OpenResult {
  /** Plain JSON, ready to be saved. */
  readonly result: StoredResult;
  /**
   * Each row's cluster or prediction, or null if it cannot be read. Arrays hold the result's columns in order. If
   * those were folded, each row gets its person's label, and arrays hold the columns that were read and then the id.
   */
  apply(
    rows: Iterable<ArrayLike<unknown> | object>,
    options?: Pick<LabelOptions, 'names'>,
  ): (string | null)[];
  /** Each row's distance from its cluster's centre, on the result's scale, or null if it has no cluster. */
  distances(rows: Iterable<ArrayLike<unknown> | object>): (number | null)[];
  /** Synthetic rows. */
  sample(options?: SampleOptions): SampledRow[];
  /** How many records meet the conditions or, with `given`, how likely they are. `level` is 0.95 by default. */
  query(where?: Where, options?: { readonly given?: Where; readonly level?: number }): Estimate;
  /** One self-contained HTML page, with this heading and a name for each cluster. */
  report(options?: { readonly title?: string; readonly names?: readonly string[] }): Promise<string>;
  /** Another k from the curve of a `kmeans` result made with `k: 'auto'`. */
  withK(k: number): Promise<OpenResult>;
  /** The most likely values of some columns of a `dgm` result; by default, of all that are not given. */
  mostLikely(options?: { readonly columns?: readonly string[]; readonly given?: Where }): Promise<MostLikely>;
  /** Runs a mean, a proportion or a logistic regression on each table of a `napsu-mq` result, and combines them. */
  analyse(analysis: Analysis, options?: AnalyseOptions): Promise<Analysed>;
  /** A `dgm` result's network, in BIF. */
  toBif(): Promise<string>;
}

/** Checks a result. */
export async function openResultJson(result: StoredResult): Promise<OpenResult> {
  return opened(await checkResult(result));
}

export function opened(saved: UsableResult): OpenResult {
  const sampler = once(() => samplerOf(saved));
  const answerer = once(() => answererOf(saved));
  return {
    result: saved.result,
    apply: (rows, { names } = {}) =>
      labelRows(rowLabeler(saved, { names }), saved.result, [...rows]).map(({ label }) => label || null),
    distances: (rows) =>
      labelRows(rowLabeler(saved, { distance: true }), saved.result, [...rows]).map(
        ({ distance }) => distance ?? null,
      ),
    sample: (options = {}) =>
      [...sampleBatches(sampler(), options)].flatMap((rows) =>
        rows.map((row) => decodeRow(sampler().columns, row)),
      ),
    query: (where = {}, { given, level = 0.95 } = {}) =>
      answerer()({ where, level: checkLevel(level), ...(given && { given }) }),
    report: async (options) => (await import('@blindmeans/report/report')).renderReport(saved, options),
    withK: async (k) => openResultJson(await withK(saved.result, k)),
    mostLikely: async (options = {}) =>
      (await import('@blindmeans/synthesis/dgm/queries')).mostLikely(networkOf(saved), options),
    analyse: async (analysis, options) =>
      (await import('@blindmeans/synthesis/inference/analyse')).analyse(saved.result, analysis, options),
    toBif: async () => (await import('@blindmeans/synthesis/dgm/queries')).toBif(networkOf(saved)),
  };
}

function networkOf({ result }: UsableResult): Result {
  const { privacy, mechanism } = result;
  if (privacy && mechanism === 'dgm') return { ...result, privacy };
  throw new InputError(`Only a dgm result holds a Bayesian network, and this is from ${mechanism}.`);
}

/** A row that is skipped leaves no trace in a table, so each carries its place along as one more column. */
function labelRows(
  labeler: RowLabeler,
  result: StoredResult,
  rows: readonly (ArrayLike<unknown> | object)[],
): Labelled[] {
  const labels: Labelled[] = rows.map(() => ({ label: '' }));
  if (rows.length === 0) return labels;
  const people = foldingOf(result, labeler);
  if (people)
    return recordsOfRows(rows, people, labeler.fillsGaps).map((record, r) =>
      record ? labeler.labelled(record) : labels[r],
    );
  const place = 'place of the row in blindmeans';
  const placed = rows.map((row, r) =>
    Array.isArray(row) || ArrayBuffer.isView(row)
      ? [...Array.from(row as ArrayLike<unknown>), r]
      : Object.assign({}, row, { [place]: r }),
  );
  const { table } = tableFromRows(placed, {
    columns: [...labeler.columns, { name: place }],
    keepGaps: labeler.fillsGaps,
  });
  for (const { row } of rowsOf(table))
    labels[row[labeler.columns.length]] = labeler.labelled(row.subarray(0, -1));
  return labels;
}

function decodeRow(columns: readonly Column[], row: EncodedRow): SampledRow {
  return Object.fromEntries(
    columns.map((column, c) => {
      const cell = row[c];
      if (isList(column)) return [column.name, [cell].flat().map((index) => column.symbols[index])];
      if (Number.isNaN(cell)) return [column.name, null];
      return [
        column.name,
        isCategorical(column) || column.date ? spellCell(column, Number(cell)) : Number(cell),
      ];
    }),
  );
}

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

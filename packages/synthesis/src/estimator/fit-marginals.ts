// The estimator for users who have noisy marginals of their own.
import { columnIndices } from '@blindmeans/engine/prepare';
import type { Where } from '@blindmeans/engine/uses';
import { InputError, messageOf } from '@blindmeans/errors/index';
import { validate } from '@blindmeans/errors/validate';
import { pacer } from '@blindmeans/numerics/pacer';
import { seededRandom, systemRandom } from '@blindmeans/numerics/random';
import { cellCount } from '@blindmeans/numerics/row-major';
import { type Column, declaresBins, isList, isNumeric } from '@blindmeans/table/column';
import { formatCell } from '@blindmeans/table/format-cell';
import { parseSchemaFile } from '@blindmeans/table/schema-file';
import { z } from 'zod';
import { networkOf } from '../graph/clique-model.ts';
import { sumProduct } from '../graph/eliminate.ts';
import { type Factor, type Scope, multiply } from '../graph/factor.ts';
import { factorsFor } from '../graph/network.ts';
import { type Domain, coverageOf, domainOf } from '../marginals/domain.ts';
import { MAX_MODEL_CELLS } from '../marginals/options.ts';
import { type TableModel, answererOf, samplerOf } from '../model/table-model.ts';
import { estimate } from './estimate.ts';
import type { Measurement } from './objective.ts';

export interface NoisyMarginal {
  readonly columns: readonly string[];
  /** The count of each combination of the columns' bins, the last column changing fastest. */
  readonly counts: ArrayLike<number>;
  /** The standard deviation of the noise on each. */
  readonly deviation: number;
  /** If given, `counts` are these rows times the marginal: ranges or prefix sums, say. */
  readonly matrix?: readonly (readonly number[])[];
}

export interface FitOptions {
  /** The number of records, if it is public. By default it is estimated from the marginals. */
  readonly total?: number;
  /** `l2`, the default, suits Gaussian noise. */
  readonly loss?: 'l2' | 'l1';
  /** For `l2`. */
  readonly solver?: 'mirror-descent' | 'dual-averaging';
  /** 1,000 by default. */
  readonly iterations?: number;
  /** Combinations that no record has, such as `{ age: [0, 15], job: 'pilot' }`. Only whole bins are ruled out. */
  readonly impossible?: readonly Where[];
  /** Most cells in the model's tables: 1,000,000 by default. */
  readonly maxCells?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (fraction: number) => void;
}

export interface FittedMarginals {
  readonly total: number;
  /** What is left of the loss, in units of the noise. */
  readonly loss: number;
  /** Counts over any columns. A column with a matrix has its bins replaced by that matrix's rows times them. */
  marginal(
    columns: readonly string[],
    matrices?: readonly (readonly (readonly number[])[] | undefined)[],
  ): number[];
  count(where: Where): number;
  /** Synthetic rows, with cells in the order of the schema's columns. */
  sample(rows: number, seed?: number): (string | number)[][];
}

const MAX_SAMPLE_CELLS = 100_000_000;

const number = z.number().min(-1e100).max(1e100);
const matrixSchema = z.array(z.array(number)).min(1);
const marginalsSchema = z
  .array(
    z.strictObject({
      columns: z.array(z.string()),
      counts: z.preprocess(
        (counts) => (ArrayBuffer.isView(counts) ? Object.values(counts) : counts),
        z.array(number),
      ),
      deviation: z.number().min(1e-12).max(1e100),
      matrix: matrixSchema.optional(),
    }),
  )
  .min(1);
const cell = z.union([z.string(), z.number()]);
const optionsSchema = z.strictObject({
  total: number.positive().optional(),
  loss: z.enum(['l2', 'l1']).optional(),
  solver: z.enum(['mirror-descent', 'dual-averaging']).optional(),
  iterations: z.int().min(1).default(1000),
  impossible: z.array(z.record(z.string(), z.union([cell, z.array(cell)]))).default([]),
  maxCells: z.int().min(1).max(MAX_MODEL_CELLS).default(1_000_000),
});

/**
 * One consistent model from noisy marginals (Private-PGM). It spends no privacy: the marginals must be private already.
 * `schema` is as in a schema file. Each numeric column needs bounds, and `bins` unless it has one for each whole value.
 */
export async function fitMarginals(
  schema: object,
  marginals: readonly NoisyMarginal[],
  { signal, onProgress, ...options }: FitOptions = {},
): Promise<FittedMarginals> {
  const settings = validate(optionsSchema, options, 'The options');
  const domain = domainOf(parseSchemaFile(schema, 'The schema').columns.map(withStatedBins), MAX_MODEL_CELLS);
  const measurements = validate(marginalsSchema, marginals, 'The marginals').map((marginal, index) => {
    try {
      return measurementOf(domain, marginal);
    } catch (cause) {
      throw new InputError(`Marginal ${index + 1}: ${messageOf(cause)}`, { cause });
    }
  });
  const pace = pacer(signal);
  const fit = await estimate(domain.sizes, measurements, {
    ...settings,
    impossible: settings.impossible.map((where) => ruledOut(domain, where, settings.maxCells)),
    progress(fraction) {
      onProgress?.(fraction);
      return pace();
    },
  });
  const model: TableModel = { domain, total: fit.total, network: networkOf(fit), groupings: [] };
  const answer = answererOf(model);
  return {
    total: fit.total,
    loss: fit.loss,
    marginal: (names, matrices = []) =>
      transformedMarginal(model, columnIndices(domain.columns, names), matrices),
    count: (where) => answer({ where, level: 0.95 }).estimate,
    sample: (rows, seed) => sampleCells(model, rows, seed),
  };
}

function withStatedBins(column: Column): Column {
  if (!isNumeric(column) || column.integer || declaresBins(column)) return column;
  throw new InputError(`Column "${column.name}" needs "bins" or "edges", to say how its counts were binned.`);
}

function measurementOf(
  { columns, sizes }: Domain,
  { counts, deviation, matrix, ...marginal }: NoisyMarginal,
): Measurement {
  const scope = marginal.columns.length > 0 ? columnIndices(columns, marginal.columns) : [];
  const cells = cellCount(scope, sizes);
  if (matrix?.some((row) => row.length !== cells))
    throw new InputError(`each row of its matrix needs ${cells} entries.`);
  const wanted = matrix?.length ?? cells;
  if (counts.length !== wanted) throw new InputError(`it needs ${wanted} counts, and has ${counts.length}.`);
  return { scope, values: Float64Array.from(counts), deviation, matrix };
}

function ruledOut(domain: Domain, where: Where, maxCells: number): Factor {
  const coverage = coverageOf(domain, where);
  if (cellCount([...coverage.keys()], domain.sizes) > maxCells) {
    throw new InputError(
      `An impossible combination spans more than ${maxCells} cells. Name fewer columns in it.`,
    );
  }
  return multiply(
    Array.from(coverage, ([column, shares]) => ({ scope: [column], values: shares.map(Math.floor) })),
    domain.sizes,
  );
}

/** Appendix B of the paper: each matrix is one more factor, between its column and a new variable that is kept. */
function transformedMarginal(
  { domain, network, total }: TableModel,
  scope: Scope,
  matrices: NonNullable<Parameters<FittedMarginals['marginal']>[1]>,
): number[] {
  const sizes = [...network.sizes];
  const factors = factorsFor(network, scope, new Map());
  const kept = scope.map((column, place) => {
    if (!matrices[place]) return column;
    const what = `The matrix for "${domain.columns[column].name}"`;
    const matrix = validate(z.array(z.array(number).length(sizes[column])).min(1), matrices[place], what);
    factors.push({ scope: [sizes.length, column], values: Float64Array.from(matrix.flat()) });
    return sizes.push(matrix.length) - 1;
  });
  return Array.from(sumProduct(factors, kept, sizes).values, (probability) => probability * total);
}

function sampleCells(model: TableModel, rows: number, seed?: number): (string | number)[][] {
  const { columns } = model.domain;
  validate(
    z
      .int()
      .min(0)
      .max(Math.floor(MAX_SAMPLE_CELLS / columns.length)),
    rows,
    'The number of rows',
  );
  return samplerOf(model)
    .rows(rows, seed === undefined ? systemRandom() : seededRandom(seed), 0)
    .map((row) =>
      columns.map((column, c) =>
        isList(column) || (isNumeric(column) && !column.date)
          ? Number(row[c])
          : formatCell(column, Number(row[c])),
      ),
    );
}

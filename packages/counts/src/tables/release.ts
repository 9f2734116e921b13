// Questions to the tables of a sea-blue or hierarchical-wls result.
import type { Attribute } from '@blindmeans/engine/attributes';
import { type Estimate, type Question, checkLevel } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { normalQuantile } from '@blindmeans/numerics/normal';
import type { Random } from '@blindmeans/numerics/random';
import { cellCount, codesOfCell } from '@blindmeans/numerics/row-major';
import { range, sum } from '@blindmeans/numerics/vectors';
import type { Column } from '@blindmeans/table/column';
import { bracketed } from '../intervals/bracket.ts';
import { MonteCarlo, TOO_MANY_RUNS_NOTE, intervalAround } from '../intervals/monte-carlo.ts';
import { type NoiseLaw, fillWithNoise } from '../intervals/simulated-noise.ts';
import { binLabel, countAttributes } from '../questions/bins.ts';
import { binShares, cellShares, countConditions } from '../questions/shares.ts';
import type { Design, Estimator, TableSum } from './design.ts';
import {
  type Layout,
  TABLE_BINS,
  type TablesModel,
  designOf,
  estimatorOf,
  intervalMethod,
  layoutOf,
} from './model.ts';

export interface SavedTables {
  readonly columns: readonly Column[];
  readonly model: TablesModel;
}

/** One cell of one table in one region. */
export interface Entry extends Estimate {
  /** A text for each of the release's columns; empty where the entry sums over it. */
  readonly labels: readonly string[];
  /** Of the estimate, where it is known in closed form. */
  readonly variance?: number;
}

/** The measurements of a design if every count were 0. */
export function pureNoise({ tables }: Design, law: NoiseLaw, random: Random): Float64Array[] {
  return tables.map(({ variances }) => {
    const values = new Float64Array(sum(variances.map(([entries]) => entries)));
    let end = 0;
    for (const [entries, variance] of variances) {
      fillWithNoise(values.subarray(end, (end += entries)), law, variance, random);
    }
    return values;
  });
}

export class TablesRelease {
  /** Those that pick regions, then those that tables are over. */
  readonly columns: readonly Column[];
  readonly #model: TablesModel;
  readonly #layout: Layout;
  readonly #attributes: readonly Attribute[];
  readonly #design: Design;
  readonly #estimator: Estimator;
  /** Absent when intervals are exact. */
  readonly #monteCarlo?: MonteCarlo<Float64Array[]>;

  constructor({ columns, model }: SavedTables) {
    const layout = layoutOf(columns, model);
    const design = designOf(layout, model);
    const estimator = estimatorOf(layout, design);
    this.columns = [...layout.regions.columns, ...layout.counted];
    this.#model = model;
    this.#layout = layout;
    this.#attributes = countAttributes(this.columns, TABLE_BINS);
    this.#design = design;
    this.#estimator = estimator;
    const method = intervalMethod(model.interval, model.noise.law, estimator.variances !== undefined);
    if (method === 'exact') return;
    const size = sum(model.tables.map(({ estimates }) => estimates.length));
    const seed = sum(model.tables.map(({ estimates }) => estimates[0] + estimates[estimates.length - 1]));
    this.#monteCarlo = new MonteCarlo(method, size, seed, (random) =>
      estimator.fit(pureNoise(design, model.noise, random)),
    );
  }

  answer(question: Question): Estimate {
    const { regions } = this.#layout;
    const levels = regions.columns.length;
    const conditions = countConditions(this.columns, question);
    const { shares, inside, touched, whole } = binShares(this.columns, this.#attributes, conditions);
    const table = this.#smallestTable(
      conditions.map(({ column }) => column - levels).filter((axis) => axis >= 0),
    );
    const sumOver = (byBin: readonly Float64Array[]): { estimate: number; halfWidth?: number } => {
      const asked: TableSum = {
        table,
        weights: this.#design.tables[table].axes.map((axis) => byBin[levels + axis]),
        leaves: regions.leafShares(byBin.slice(0, levels)),
      };
      const read = readerOf(asked);
      const halfWidth = this.#monteCarlo
        ? this.#monteCarlo.at(question.level)?.((run) => read(run[table]))
        : zScore(question.level) * Math.sqrt(this.#estimator.variances?.ofSum(asked) ?? 0);
      return { estimate: read(this.#model.tables[table].estimates), halfWidth };
    };
    const { estimate, halfWidth } = sumOver(shares);
    if (whole || halfWidth === undefined) return this.#estimate(estimate, halfWidth);
    const [least, most] = [inside, touched]
      .map(sumOver)
      .map((part) => intervalAround(part.estimate, part.halfWidth ?? Infinity));
    return bracketed(estimate, least, most, 'bin');
  }

  /** The entries of one table, from the root down. */
  *entries(table: number, level: number): Generator<Entry, void> {
    checkLevel(level);
    const { regions, counted, attributes } = this.#layout;
    const { axes } = this.#design.tables[table];
    const shape = axes.map((axis) => attributes[axis].size);
    const cells = cellCount(axes, this.#design.sizes);
    const variances = this.#estimator.variances?.ofEntries(table);
    const simulated = this.#monteCarlo?.at(level);
    const z = zScore(level);
    for (const [i, estimate] of this.#model.tables[table].estimates.entries()) {
      const labels = counted.map(() => '');
      codesOfCell(shape, i % cells).forEach((code, a) => {
        labels[axes[a]] = binLabel(counted[axes[a]], attributes[axes[a]], code);
      });
      const variance = variances?.[i];
      const halfWidth = this.#monteCarlo ? simulated?.((run) => run[table][i]) : z * Math.sqrt(variance ?? 0);
      yield {
        labels: [...regions.label(Math.floor(i / cells)), ...labels],
        variance,
        ...this.#estimate(estimate, halfWidth),
      };
    }
  }

  #smallestTable(axes: readonly number[]): number {
    const { sizes, tables } = this.#design;
    const [smallest] = range(tables.length)
      .filter((t) => axes.every((axis) => tables[t].axes.includes(axis)))
      .sort((a, b) => cellCount(tables[a].axes, sizes) - cellCount(tables[b].axes, sizes));
    if (smallest !== undefined) return smallest;
    const names = axes.map((axis) => this.#layout.counted[axis].name).join(', ');
    throw new InputError(
      `No measured table has all of ${names}. Ask about fewer columns, or measure them together.`,
    );
  }

  #estimate(estimate: number, halfWidth: number | undefined): Estimate {
    if (halfWidth === undefined) return { estimate, interval: null, note: TOO_MANY_RUNS_NOTE };
    const interval = intervalAround(estimate, halfWidth);
    if (!this.#model.clip) return { estimate, interval, covers: 'all' };
    const [low, high] = [Math.max(0, Math.ceil(interval[0])), Math.floor(interval[1])];
    if (low <= high) return { estimate, interval: [low, high], covers: 'all' };
    return { estimate, interval: null, note: 'The interval holds no whole number from 0.' };
  }
}

function zScore(level: number): number {
  return normalQuantile((1 + level) / 2);
}

/** Works the sum out over any table of its layout, touching only the entries that it takes. */
function readerOf({ weights, leaves }: TableSum): (table: ArrayLike<number>) => number {
  const shares = cellShares(weights);
  const [nodes, cells] = [taken(leaves), taken(shares)];
  return (table) => {
    let total = 0;
    for (const node of nodes) {
      for (const cell of cells) total += leaves[node] * shares[cell] * table[node * shares.length + cell];
    }
    return total;
  };
}

function taken(weights: Float64Array): number[] {
  const indices: number[] = [];
  for (let i = 0; i < weights.length; i++) if (weights[i] !== 0) indices.push(i);
  return indices;
}

// Changes drawn rows as little as it can, so that they meet some rules.
//
// Dropping the rows that break a rule would bias what is left: early starts, late ends and gaps would all gain.
// So a broken row first trades a cell with another row, which leaves every column's own values as they were.
import type { Random } from '@blindmeans/numerics/random';
import { countBelow } from '@blindmeans/numerics/sorted';
import { clamp } from '@blindmeans/numerics/vectors';
import { type Column, isNumeric } from '@blindmeans/table/column';
import { stepDown, stepUp } from '@blindmeans/table/precision';
import { type Rule, breaks, columnsOf, isInequality } from './rules.ts';

type Row = number[];

/** Partners tried for one cell. Each try reaches this much further along the column. */
const TRIES = 24;
const GROWTH = 1.4;
const FIRST_REACH = 8;

/** One column's cells as they were drawn, in rising order and without its gaps, and the row that holds each now. */
interface Ranking {
  readonly values: Float64Array;
  readonly holders: Row[];
  readonly ranks: Map<Row, number>;
}

/** Mends `rows` in place, and returns those that then meet every rule. Gaps stay where they are. */
export function mendRows(
  rows: readonly Row[],
  rules: readonly Rule[],
  columns: readonly Column[],
  random: Random,
): Row[] {
  const isBroken = (row: Row): boolean => rules.some((rule) => breaks(rule, row));
  const broken = rows.filter(isBroken);
  if (broken.length === 0) return [...rows];
  const mender = new Mender(rows, rules, columns, random);
  // Trades come first: they rely on each row still holding the cell that it is ranked by.
  for (const change of ['trade', 'borrow', 'move'] as const)
    for (const row of broken) while (mender.improve(row, change));
  return rows.filter((row) => !isBroken(row));
}

class Mender {
  readonly #rows: readonly Row[];
  readonly #rules: readonly Rule[];
  readonly #columns: readonly Column[];
  readonly #random: Random;
  readonly #rankings = new Map<number, Ranking>();
  /** By column, the rules that read it. */
  readonly #rulesOn: readonly Rule[][];

  constructor(rows: readonly Row[], rules: readonly Rule[], columns: readonly Column[], random: Random) {
    [this.#rows, this.#rules, this.#columns, this.#random] = [rows, rules, columns, random];
    this.#rulesOn = columns.map((_, column) => rules.filter((rule) => columnsOf(rule).includes(column)));
  }

  /** Changes one cell so that the row breaks fewer rules, and no other row breaks more. False if it found no way. */
  improve(row: Row, change: 'trade' | 'borrow' | 'move'): boolean {
    return this.#rules.some(
      (rule) =>
        breaks(rule, row) &&
        this.#random.shuffle(columnsOf(rule)).some((column) => {
          const allowed = this.#allowed(row, column, rule);
          if (change === 'move') return this.#move(row, column, allowed);
          return this.#takeFromPartner(row, column, allowed, change === 'trade');
        }),
    );
  }

  #takeFromPartner(row: Row, column: number, [low, high]: [number, number], trade: boolean): boolean {
    const { values, holders, ranks } = this.#rankingOf(column);
    const [first, end] = [countBelow(values, low), countBelow(values, high, true)];
    if (first >= end) return false;
    const own = row[column];
    const [ownFirst, ownEnd] = [countBelow(values, own), countBelow(values, own, true)];
    // Near values disturb the column's links to others least. Categories have no near values.
    let reach = isNumeric(this.#columns[column])
      ? FIRST_REACH + Math.max(0, first - ownEnd, ownFirst - end)
      : Infinity;
    const [below, above] = [clamp(ownFirst, first, end), clamp(ownEnd, first, end)];
    for (let tries = 0; tries < TRIES; tries++, reach = Math.ceil(reach * GROWTH)) {
      const [downward, upward] = [Math.min(reach, below - first), Math.min(reach, end - above)];
      if (downward + upward === 0) return false;
      const step = this.#random.below(downward + upward);
      const rank = step < downward ? below - 1 - step : above + step - downward;
      if (this.#change(row, column, values[rank]) >= 0) continue;
      if (trade) {
        // A cell that breaks a rule is no gap, so it has a rank.
        const [partner, ownRank] = [holders[rank], ranks.get(row)!];
        if (this.#change(partner, column, own) > 0) continue;
        partner[column] = own;
        [holders[rank], holders[ownRank]] = [row, partner];
        ranks.set(row, rank).set(partner, ownRank);
      }
      row[column] = values[rank];
      return true;
    }
    return false;
  }

  /** To the nearest value that will do, when no row has one. A sum that must be exact needs this. */
  #move(row: Row, index: number, [low, high]: [number, number]): boolean {
    const column = this.#columns[index];
    if (!isNumeric(column)) return false;
    const { min = -Infinity, max = Infinity } = column;
    const nearest = clamp(row[index], low, high);
    const tidy = Number(nearest.toPrecision(12));
    const found = [stepDown(column, tidy), stepUp(column, tidy), stepDown(column, nearest)].find(
      (value) => value >= min && value <= max && this.#change(row, index, value) < 0,
    );
    if (found !== undefined) row[index] = found;
    return found !== undefined;
  }

  /** The values of one cell that meet `wanted` and keep to the sums that the row meets now. */
  #allowed(row: Row, column: number, wanted: Rule): [number, number] {
    let [low, high] = [-Infinity, Infinity];
    for (const rule of this.#rulesOn[column]) {
      if (!isInequality(rule) || (rule !== wanted && breaks(rule, row))) continue;
      let [needed, own] = [rule.atLeast, 0];
      for (const term of rule.terms) {
        if (term.column === column) own = term.factor;
        else needed -= term.factor * row[term.column];
      }
      if (Number.isNaN(needed)) continue;
      if (own > 0) low = Math.max(low, needed / own);
      else high = Math.min(high, needed / own);
    }
    return [low, high];
  }

  /** How many more rules the row would break with this value in one cell. */
  #change(row: Row, column: number, value: number): number {
    const own = row[column];
    let change = 0;
    for (const rule of this.#rulesOn[column]) {
      change -= Number(breaks(rule, row));
      row[column] = value;
      change += Number(breaks(rule, row));
      row[column] = own;
    }
    return change;
  }

  #rankingOf(column: number): Ranking {
    let ranking = this.#rankings.get(column);
    if (!ranking) {
      const holders = this.#rows
        .filter((row) => !Number.isNaN(row[column]))
        .sort((a, b) => a[column] - b[column]);
      const values = Float64Array.from(holders, (row) => row[column]);
      ranking = { values, holders, ranks: new Map(holders.map((row, rank) => [row, rank])) };
      this.#rankings.set(column, ranking);
    }
    return ranking;
  }
}

// Choosing the network. A structure lists families in the order in which they are drawn: parents, then the child.
import type { Context } from '@blindmeans/engine/mechanism';
import { noisyCount } from '@blindmeans/engine/noisy-count';
import { range, sum } from '@blindmeans/numerics/vectors';
import {
  type CentralCurator,
  type Curator,
  type Dependence,
  dependenceChooser,
} from '@blindmeans/privacy/mechanism';
import type { Scope } from '../graph/factor.ts';
import { candidatePairs } from '../marginals/candidates.ts';
import { surveyPairs, usefulCells } from '../marginals/pair-survey.ts';
import type { Encoding, Unit } from './encoding.ts';
import { maximalParentSets } from './parent-sets.ts';

export const COUNT_SHARE = 0.02;
export const STRUCTURE_SHARE = 0.3;

/** Bounds on one step's search. Past either, that step makes do with smaller tables. */
const MAX_CANDIDATES = 8000;
const MAX_WORK = 4e8;

export interface Search {
  readonly encoding: Encoding;
  /** The cap on any one table. */
  readonly tableCells: number;
  readonly context: Pick<Context<unknown>, 'random' | 'progress'>;
}

/**
 * The most parents that `count` binary variables can have (Algorithm 3.2), given the cells that are useful when
 * a number of tables is measured. With k parents each, the first k tables are margins of the next, and cost nothing.
 */
export function binaryDegree(count: number, cellsFor: (tables: number) => number): number {
  return Math.max(0, ...range(count).filter((k) => 2 ** (k + 1) <= cellsFor(count - k)));
}

/** Algorithm 3.4: each step draws a child and a maximal set of parents by the exponential mechanism. */
export async function selectStructure(
  curator: CentralCurator,
  { encoding: { units, variables }, tableCells, context }: Search,
  score: Dependence,
  share: number,
): Promise<Scope[]> {
  const sizes = variables.map(({ size }) => size);
  const waiting = units.filter(([child]) => sizes[child] > 1);
  const alone = units.map(([child]) => [child]);
  if (waiting.length < 2) return alone;

  const total = Math.max(1, await noisyCount(curator, COUNT_SHARE));
  const cellsFor = (tables: number): number =>
    Math.min(tableCells, usefulCells(curator, total, curator.left - share, tables));
  const binary = units.every(([child]) => sizes[child] === 2);
  const cap = binary ? 2 ** (binaryDegree(units.length, cellsFor) + 1) : cellsFor(units.length);
  const canLink = ([child]: Unit): boolean =>
    waiting.some((unit) => unit[0] !== child && sizes[child] * sizes[unit[unit.length - 1]] <= cap);
  if (!waiting.some(canLink)) return alone;

  const choose = dependenceChooser(
    variables.map(({ axis }) => axis),
    score,
  );
  // F walks a front of up to n / 2 points for each row of a table.
  const workOf = (cells: number): number => (score === 'F' ? (total * cells) / 8 : total + 4 * cells);
  const placed = waiting.splice(context.random.below(waiting.length), 1);
  const families: Scope[] = [...alone.filter(([child]) => sizes[child] === 1), [placed[0][0]]];
  const steps = waiting.length;
  while (waiting.length > 0) {
    await context.progress('choosing the network', 1 - waiting.length / steps);
    let candidates: Scope[] | undefined;
    for (let cells = cap; !candidates; cells /= 2) {
      // One parent for each child is always allowed, so the halving ends.
      const limit = Math.max(
        waiting.length * placed.length,
        Math.min(MAX_CANDIDATES, MAX_WORK / workOf(cells)),
      );
      candidates = familiesWithin(cells, limit, placed, waiting, sizes);
    }
    const family =
      candidates[await curator.release(choose(candidates), share / steps, 'choosing the network')];
    families.push(family);
    const chosen = waiting.findIndex(([child]) => child === family.at(-1));
    placed.push(...waiting.splice(chosen, 1));
  }
  return families;
}

function familiesWithin(
  cells: number,
  limit: number,
  placed: readonly Unit[],
  waiting: readonly Unit[],
  sizes: readonly number[],
): Scope[] | undefined {
  const parentSets = maximalParentSets(placed, sizes, limit);
  const families: Scope[] = [];
  for (const [child] of waiting) {
    const sets = parentSets(Math.max(1, cells / sizes[child]));
    if (!sets || families.length + sets.length > limit) return undefined;
    for (const parents of sets) families.push([...parents, child]);
  }
  return families;
}

/** The federated form: one noisy reading of all pairs, from which each child takes its strongest links that fit. */
export async function surveyStructure(
  curator: Curator,
  { encoding: { units, variables }, tableCells, context }: Search,
): Promise<Scope[]> {
  const drawn = units.map(([child]) => variables[child]);
  const pairs = candidatePairs(
    drawn.map(({ size }) => size),
    tableCells,
  );
  if (pairs.length === 0) return units.map(([child]) => [child]);
  const { total, links } = await surveyPairs(curator, drawn, pairs, STRUCTURE_SHARE);
  const cap = Math.min(tableCells, usefulCells(curator, total, curator.left, units.length));
  const strengths = units.map(() => new Float64Array(units.length));
  for (const { pair, strength } of links)
    strengths[pair[0]][pair[1]] = strengths[pair[1]][pair[0]] = strength;

  const placed: number[] = [];
  const familyOf = (unit: number): { unit: number; family: Scope; merit: number } => {
    const own = strengths[unit];
    const parents = new Map<number, number>();
    let cells = drawn[unit].size;
    for (const other of placed.filter((u) => own[u] > 0).sort((a, b) => own[b] - own[a])) {
      const level = units[other].find((variable) => cells * variables[variable].size <= cap);
      if (level === undefined) continue;
      parents.set(level, own[other] ** 2);
      cells *= variables[level].size;
    }
    return { unit, family: [...parents.keys(), units[unit][0]], merit: sum([...parents.values()]) };
  };
  // With nothing placed all merits tie at 0, so the shuffle picks the first column.
  let waiting = context.random.shuffle(range(units.length));
  const families: Scope[] = [];
  while (waiting.length > 0) {
    await context.progress('choosing the network', placed.length / units.length);
    const { unit, family } = waiting
      .map(familyOf)
      .reduce((best, next) => (next.merit > best.merit ? next : best));
    waiting = waiting.filter((other) => other !== unit);
    placed.push(unit);
    families.push(family);
  }
  return families;
}

/** The families that lie within no other. The rest are margins of these. */
export function familiesToMeasure(families: readonly Scope[]): Scope[] {
  return families.filter(
    (family) =>
      !families.some((other) => other !== family && family.every((variable) => other.includes(variable))),
  );
}

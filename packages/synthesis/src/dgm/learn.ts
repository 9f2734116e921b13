// The tables of a network whose arcs are given. Families are listed parents first, each with its node last.
import { cellCount } from '@blindmeans/numerics/row-major';
import { sum } from '@blindmeans/numerics/vectors';
import type { Curator, MeasureOptions } from '@blindmeans/privacy/mechanism';
import type { Scope } from '../graph/factor.ts';
import { type Node, nodeOf } from '../graph/network.ts';
import { reconcile } from '../graph/reconcile.ts';
import type { Domain } from '../marginals/domain.ts';
import { type Reading, measureMarginals } from '../marginals/measure.ts';
import { errorScore, nodeWeights, splitByRoots } from './allocation.ts';

const PILOT_SHARE = 0.1;
const TABLES = { stage: "counts for the network's tables" };

export interface Learnt {
  readonly nodes: readonly Node[];
  readonly readings: readonly Reading[];
}

/** Larger tables get more of the budget, and the raw counts are reconciled by inverse variance before any is clamped. */
export async function learnBySize(
  curator: Curator,
  { attributes, sizes }: Domain,
  families: readonly Scope[],
): Promise<Learnt> {
  const cells = families.map((family) => cellCount(family, sizes));
  const readings = await measureMarginals(curator, attributes, families, splitByRoots(cells, 1), TABLES);
  const weights = readings.map(({ deviation }, i) => 1 / (deviation ** 2 * cells[i]));
  return {
    readings,
    nodes: reconcile(readings, weights, sizes).map((table) => nodeOf(table, sizes, 'uniform')),
  };
}

/** The paper's baseline. */
export function learnUniformly(
  curator: Curator,
  domain: Domain,
  families: readonly Scope[],
): Promise<Learnt> {
  return estimateTables(curator, domain, families, evenly(families, 1));
}

/** Algorithm 2: a pilot on a sample says where noise would hurt, and the rest of the budget follows it. */
export async function learnAsPublished(
  curator: Curator,
  domain: Domain,
  families: readonly Scope[],
  sampleRate: number,
): Promise<Learnt> {
  const { sizes } = domain;
  const pilot = await estimateTables(curator, domain, families, evenly(families, PILOT_SHARE), {
    stage: 'a first look, to divide the budget',
    sampleRate,
  });
  const scores = nodeWeights(families, sizes).map((weight, i) => {
    const { table, variable } = pilot.nodes[i];
    return weight * errorScore(table, pilot.readings[i].values, sizes[variable]);
  });
  return estimateTables(curator, domain, families, splitByRoots(scores, curator.left));
}

function evenly(families: readonly Scope[], whole: number): number[] {
  return families.map(() => whole / families.length);
}

/** Algorithm 1: clamp, normalise, and reconcile with each table's share as its weight. */
async function estimateTables(
  curator: Curator,
  { attributes, sizes }: Domain,
  families: readonly Scope[],
  shares: readonly number[],
  options: MeasureOptions = TABLES,
): Promise<Learnt> {
  const readings = await measureMarginals(curator, attributes, families, shares, options);
  const proportions = readings.map(({ scope, values }) => {
    const clamped = values.map((count) => Math.max(0, count));
    const mass = sum(clamped);
    return { scope, values: clamped.map((count) => (mass > 0 ? count / mass : 1 / values.length)) };
  });
  return {
    readings,
    nodes: reconcile(proportions, shares, sizes).map((table) => nodeOf(table, sizes, 'uniform')),
  };
}

// PrivBayes's noisy tables, fitted together by the graphical-model estimator (section 4 of McKenna, Sheldon and Miklau).
// Tables that share a column then pool what they say of it, and what they say of a column's parents is used too.
import { argMax } from '@blindmeans/numerics/vectors';
import { estimate } from '../estimator/estimate.ts';
import { networkOf } from '../graph/clique-model.ts';
import { type Factor, type Scope, marginalise } from '../graph/factor.ts';
import { junctionTree } from '../graph/junction-tree.ts';
import type { Network } from '../graph/network.ts';
import type { Reading } from '../marginals/measure.ts';
import type { Encoding } from './encoding.ts';

const ITERATIONS = 300;

/** To stay within the cap, at most this part of the tables may lose parents. */
const MOST_TRIMMED = 1 / 3;

/** Undefined if the network is too entangled for a model of `maxCells` cells. */
export async function estimateNetwork(
  encoding: Encoding,
  readings: readonly Reading[],
  { total, maxCells }: { readonly total: number; readonly maxCells: number },
  progress: (fraction: number) => Promise<void>,
): Promise<Network | undefined> {
  const { units, variables } = encoding;
  const measured = new Set(readings.flatMap(({ scope }) => scope));
  // A coarser level that no table uses is left with one value, so that it takes no room.
  const idle = new Set(units.flatMap((unit) => unit.slice(1)).filter((level) => !measured.has(level)));
  const sizes = variables.map(({ size }, variable) => (idle.has(variable) ? 1 : size));
  const placed = new Set<number>();
  // A column fixes its coarser levels, and its bits fix it. Cells in which they disagree cannot occur.
  const impossible = units
    .flatMap(([drawn]) => encoding.derived(drawn, placed.add(drawn)))
    .filter(({ variable }) => !idle.has(variable))
    .map(({ variable, parents, table }): Factor => ({
      scope: [...parents, variable],
      values: table.map((p) => 1 - p),
    }));
  const cellsWith = (scopes: readonly Scope[]): number =>
    junctionTree([...impossible.map(({ scope }) => scope), ...scopes], sizes).cells;

  let scopes = readings.map(({ scope }) => scope);
  if (cellsWith(scopes) > maxCells) {
    scopes = [];
    for (let r = 0, trimmed = 0; r < readings.length; r++) {
      await progress(0);
      let { scope } = readings[r];
      while (cellsWith([...scopes, scope]) > maxCells) {
        if (scope.length === 1) return undefined;
        const smaller = scope.slice(0, -1).map((parent) => scope.filter((variable) => variable !== parent));
        scope = smaller[argMax(smaller.map((each) => -cellsWith([...scopes, each])))];
      }
      scopes.push(scope);
      if (scope !== readings[r].scope && ++trimmed > MOST_TRIMMED * readings.length) return undefined;
    }
  }
  const measurements = readings.map((reading, r) => {
    const margin = marginalise(reading, scopes[r], sizes);
    return {
      ...margin,
      deviation: reading.deviation * Math.sqrt(reading.values.length / margin.values.length),
    };
  });
  return networkOf(
    await estimate(sizes, measurements, { iterations: ITERATIONS, total, impossible, progress }),
  );
}

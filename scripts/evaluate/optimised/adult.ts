// The test beds made from the Adult census table, and a model's errors on a workload.
import type { Result } from '@blindmeans/engine/result';
import { seededRandom } from '@blindmeans/numerics/random';
import { cellCount } from '@blindmeans/numerics/row-major';
import { dot, largest, mean, range, squaredDistance, sum } from '@blindmeans/numerics/vectors';
import { type Scope, cellOf, marginalise } from '@blindmeans/synthesis/graph/factor';
import { allScopes } from '@blindmeans/synthesis/marginals/options';
import { encodedTable } from '@blindmeans/table/encoded';
import type { Table } from '@blindmeans/table/table';
import { Mixture } from '../../../packages/synthesis/src/gem/mixture.ts';
import { mixtureModel } from '../../../packages/synthesis/src/gem/model.ts';
import { jointModel, openJointModel } from '../../../packages/synthesis/src/reweighting/model.ts';
import { readNumbers, readText, wholeColumn } from '../../harness/data.ts';
import type { Bench } from '../../harness/suite.ts';

export interface Bed {
  readonly names: readonly string[];
  readonly sizes: readonly number[];
  readonly rows: readonly number[][];
  readonly scopes: readonly Scope[];
}

export function tableOf({ names, sizes, rows }: Bed): Table {
  return encodedTable(
    names.map((name, c) => wholeColumn(name, sizes[c])),
    rows,
  );
}

export function workloadOf({ names, scopes }: Bed): string[][] {
  return scopes.map((scope) => scope.map((column) => names[column]));
}

/** All 14 columns, with the 64 triples that Liu, Vietri and Wu call ADULT*. */
export function adultStar(bench: Bench): Bed {
  const { header: names, rows } = readNumbers(bench.data('tabular/adult.csv.gz'));
  const domain = JSON.parse(readText(bench.data('tabular/adult-domain.json'))) as Record<string, number>;
  const workload = JSON.parse(readText(bench.data('tabular/adult-workload-64.json'))) as string[][];
  const scopes = workload.map((triple) => triple.map((name) => names.indexOf(name)));
  return { names, sizes: names.map((name) => domain[name]), rows, scopes };
}

/** Seven columns, with age in decades, and all 35 triples. */
export function adultReduced(bench: Bench): Bed {
  const full = adultStar(bench);
  const kept = ['sex', 'income', 'race', 'marital-status', 'occupation', 'education-num', 'age'].map(
    (start) => full.names.findIndex((name) => name.startsWith(start)),
  );
  return {
    names: kept.map((column) => full.names[column]),
    sizes: [2, 2, 5, 7, 15, 16, 10],
    rows: full.rows.map((row) =>
      kept.map((column, c) => (c === 6 ? Math.floor((row[column] + 16) / 10) : row[column])),
    ),
    scopes: allScopes(7, 3),
  };
}

/** No column has more than 32 codes, and the workload is all pairs. */
export function adultCoarse(bench: Bench): Bed {
  const { names, sizes, rows } = adultStar(bench);
  const coarse = sizes.map((size) => Math.min(size, 32));
  return {
    names,
    sizes: coarse,
    rows: rows.map((row) => row.map((code, c) => Math.floor((coarse[c] * code) / sizes[c]))),
    scopes: allScopes(names.length, 2),
  };
}

/** A random tenth of the rows is made public, and the rest stay private. */
export function withPublicTenth(bed: Bed): { bed: Bed; publicData: (string | number)[][] } {
  const rows = seededRandom(1, 'split').shuffle([...bed.rows]);
  const tenth = Math.floor(rows.length / 10);
  return { bed: { ...bed, rows: rows.slice(tenth) }, publicData: [[...bed.names], ...rows.slice(0, tenth)] };
}

export function trueShares({ sizes, rows, scopes }: Bed, weights?: ArrayLike<number>): Float64Array[] {
  return scopes.map((scope) => {
    const shares = new Float64Array(cellCount(scope, sizes));
    rows.forEach((row, r) => (shares[cellOf(row, scope, sizes)] += weights ? weights[r] : 1 / rows.length));
    return shares;
  });
}

/** The exact marginals of a saved model of mwem, pep or gem. */
function modelShares(bed: Bed, result: Result): ArrayLike<number>[] {
  const { sizes, scopes } = bed;
  if (result.mechanism === 'gem') {
    const { components } = mixtureModel.parse(result.model);
    const mixture = new Mixture(sizes, components.length);
    components.forEach((component, b) =>
      component
        .flatMap((weights) => weights.map((weight) => weight / sum(weights)))
        .forEach((chance, line) => (mixture.probabilities[line * components.length + b] = chance)),
    );
    return scopes.map((scope) => mixture.marginal(scope));
  }
  const model = jointModel.parse(result.model);
  const [, , { weights }] = openJointModel({ ...result, model });
  if ('rows' in model) return trueShares({ ...bed, rows: model.rows }, weights);
  return scopes.map(
    (scope) => marginalise({ scope: range(sizes.length), values: weights }, scope, sizes).values,
  );
}

/** The largest error of any cell, as a share of the rows, and the marginals' mean total variation. */
export function workloadErrors(bed: Bed, result: Result): { worst: number; variation: number } {
  const model = modelShares(bed, result);
  const errors = trueShares(bed).map((shares, m) =>
    shares.map((share, cell) => Math.abs(share - model[m][cell])),
  );
  return { worst: largest(errors.map(largest)), variation: mean(errors.map(sum)) / 2 };
}

/** |C_real - C_synthetic| / |C_synthetic| in the Frobenius norm, with each column's codes spread over [0, 1]. */
export function covarianceError({ sizes, rows }: Bed, synthetic: readonly ArrayLike<number>[]): number {
  const [real, made] = [rows, synthetic].map((some) => {
    const centred = sizes.map((size, c) => {
      const positions = Float64Array.from(some, (row) => row[c] / size);
      const average = mean(positions);
      return positions.map((position) => position - average);
    });
    return centred.flatMap((a) => centred.map((b) => dot(a, b) / some.length));
  });
  return Math.sqrt(squaredDistance(real, made) / dot(made, made));
}

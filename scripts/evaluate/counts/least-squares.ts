// The widths and coverage of sea-blue's and hierarchical-wls's intervals.
import { normalQuantile } from '@blindmeans/numerics/normal';
import { seededRandom } from '@blindmeans/numerics/random';
import { dot, mean, range } from '@blindmeans/numerics/vectors';
import { halfWidthRule } from '../../../packages/counts/src/intervals/monte-carlo.ts';
import { evenEstimator } from '../../../packages/counts/src/tables/even-estimator.ts';
import { pureNoise } from '../../../packages/counts/src/tables/release.ts';
import { ScalarTree, leafFlags } from '../../../packages/counts/src/tables/scalar-tree.ts';
import { discreteGaussian } from '../../../packages/privacy/src/noise/samplers.ts';
import type { Bench } from '../../harness/suite.ts';
import { determined, everyMargin } from './designs.ts';

const Z = normalQuantile(0.975);
const COVERAGE = { atLeast: 0.94, atMost: 0.96 };

export async function evaluateSeaBlue(bench: Bench): Promise<void> {
  const square = (k: number) => everyMargin(range(k).map(() => k));
  const widthOf = (k: number): number =>
    2 * Z * Math.sqrt(evenEstimator(square(k), determined).variances?.ofEntries(0)[0] ?? 0);
  for (const [k, width] of [
    [3, 3.601],
    [4, 3.548],
    [5, 3.514],
    [6, 3.491],
  ]) {
    bench.check(`exact width, ${k} columns of ${k} levels`, widthOf(k), {
      atLeast: width - 0.001,
      atMost: width + 0.001,
    });
  }

  const [design, runs, random] = [square(5), 20, seededRandom('sea-blue')];
  const { fit } = evenEstimator(design, determined);
  const errors = (): number[] =>
    fit(pureNoise(design, { law: 'gaussian' }, random)).flatMap((table) => [...table]);
  const exact = widthOf(5) / 2;
  const rules = {
    exact: () => exact,
    'monte-carlo-t': halfWidthRule('monte-carlo-t', 0.95, runs),
    'distribution-free': halfWidthRule('distribution-free', 0.95, runs),
  };
  const cells = range(40).flatMap(() => {
    const simulated = range(runs).map(errors);
    return errors().map((error, cell) => {
      const own = Float64Array.from(simulated, (run) => run[cell]);
      return { error, halfWidths: Object.values(rules).map((rule) => rule(own)) };
    });
  });
  Object.keys(rules).forEach((name, r) => {
    const hits = cells.map(({ error, halfWidths }) => Number(Math.abs(error) <= halfWidths[r]));
    bench.check(`${name} coverage, 5 columns, 40 releases`, mean(hits), COVERAGE);
    bench.show(`${name} mean width`, 2 * mean(cells.map(({ halfWidths }) => halfWidths[r])));
  });
}

export async function evaluateHierarchy(bench: Bench): Promise<void> {
  const random = seededRandom('hierarchical-wls');
  const parents = range(80).map((node) => (node === 0 ? -1 : random.below(node)));
  const sigmas = parents.map(() => 2 + random.below(4));
  const tree = new ScalarTree(
    parents,
    sigmas.map((sigma) => sigma ** 2),
  );
  const hits = range(10_000).map(() => {
    const chosen = leafFlags(parents).map((isLeaf) => isLeaf * random.below(2));
    const error = dot(chosen, tree.estimate(sigmas.map((sigma) => discreteGaussian(random, sigma))));
    return Number(Math.abs(error) <= Z * Math.sqrt(tree.varianceOfSum(chosen)));
  });
  bench.check('coverage, 10,000 releases, a random set of leaves in each', mean(hits), COVERAGE);
}

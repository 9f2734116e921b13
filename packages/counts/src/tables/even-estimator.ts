// The best linear unbiased tables, when each table has one variance at each node.
//
// A table is a sum of interactions, one for each subset T of its axes: its margin on T with the mean along each
// axis removed. With even variances their errors are uncorrelated, so each is estimated by itself: averaged over
// the tables that contain T (SEA BLUE's collection step), then reconciled along the tree as a scalar would be.
// Adding them up again gives what SEA BLUE's down pass gives, and every variance in closed form.
import { dot, mean } from '@blindmeans/numerics/vectors';
import { ScalarTree, leafFlags } from './scalar-tree.ts';
import { type Design, type Estimator, expandRuns } from './design.ts';
import { type Margins, type Step, marginsOf, spreadAlong, sumAlong, visitSubsets } from './margins.ts';

/** Weights for each table and node, and their totals for each margin and node. */
interface Weighting {
  readonly weights: readonly Float64Array[];
  readonly totals: readonly Float64Array[];
}

/** `undetermined` is called for a leaf at which no measured table contains these axes. */
export function evenEstimator(
  design: Design,
  undetermined: (leaf: number, axes: readonly number[]) => never,
): Estimator {
  const { parents } = design;
  const margins = marginsOf(design);
  // Along one axis after another, each margin reaches each of its subsets by exactly one route.
  const steps = margins.all.flatMap((margin) => margin.steps).sort((a, b) => a.axis - b.axis);
  const cellsOf = (table: number): number => margins.all[margins.ofTables[table]].cells;
  const variances = design.tables.map((table, t) => expandRuns(table.variances, cellsOf(t)));

  function weighting(weightOf: (variance: number, cells: number) => number): Weighting {
    const weights = variances.map((byNode, t) => byNode.map((variance) => weightOf(variance, cellsOf(t))));
    const totals = margins.all.map(() => new Float64Array(parents.length));
    const add = (to: number, from: Float64Array): void => from.forEach((x, node) => (totals[to][node] += x));
    weights.forEach((byNode, t) => add(margins.ofTables[t], byNode));
    for (const step of steps) add(step.to, totals[step.from]);
    return { weights, totals };
  }
  const noisy = weighting((variance, cells) => (variance === 0 ? 0 : 1 / (variance * cells)));
  // Where a margin is known exactly, the noisy tables get no weight at all.
  const exact = variances.some((byNode) => byNode.includes(0)) ? [weighting((v) => Number(v === 0))] : [];

  const isLeaf = leafFlags(parents);
  const trees = margins.all.map(({ axes, cells }, m) => {
    const collected = noisy.totals[m].map((total, node) =>
      exact[0]?.totals[m][node] ? 0 : 1 / (total * cells),
    );
    const leaf = collected.findIndex((variance, node) => variance === Infinity && isLeaf[node] === 1);
    return leaf < 0 ? new ScalarTree(parents, collected) : undetermined(leaf, axes);
  });

  function fit(measured: readonly Float64Array[]): Float64Array[] {
    const tables = collect(margins, steps, measured, noisy);
    for (const known of exact) {
      collect(margins, steps, measured, known).forEach((table, m) =>
        table.forEach((x, i) => {
          if (known.totals[m][Math.floor(i / margins.all[m].cells)] > 0) tables[m][i] = x;
        }),
      );
    }
    margins.all.forEach((margin, m) => {
      for (const step of margin.steps)
        spreadAlong(tables[m], step, sumAlong(tables[m], step), -1 / step.size);
      if (parents.length > 1) tables[m] = trees[m].estimate(tables[m], margin.cells);
    });
    for (const step of steps) spreadAlong(tables[step.from], step, tables[step.to], 1 / step.size);
    return margins.ofTables.map((m) => tables[m]);
  }

  /** Calls `add` with each interaction's tree and the squared length of the question's part in it. */
  function spectrum(
    table: number,
    weights: readonly Float64Array[],
    add: (tree: ScalarTree, squaredLength: number) => void,
  ): void {
    const { axes } = design.tables[table];
    const means = weights.map(mean);
    const spreads = weights.map((along, i) => along.map((x) => x - means[i])).map((rest) => dot(rest, rest));
    const visit = (m: number): void => {
      const kept = margins.all[m].axes;
      const squared = axes.reduce(
        (all, axis, i) => all * (kept.includes(axis) ? spreads[i] : means[i] ** 2),
        1,
      );
      if (squared > 0) add(trees[m], squared);
    };
    visitSubsets(margins, margins.ofTables[table], null, () => null, visit);
  }

  return {
    fit,
    variances: {
      ofSum({ table, weights, leaves }) {
        let variance = 0;
        spectrum(table, weights, (tree, squared) => (variance += squared * tree.varianceOfSum(leaves)));
        return variance;
      },
      ofEntries(table) {
        const cells = cellsOf(table);
        const firstCell = design.tables[table].axes.map((axis) =>
          new Float64Array(design.sizes[axis]).fill(1, 0, 1),
        );
        const byNode = new Float64Array(parents.length);
        spectrum(table, firstCell, (tree, squared) =>
          tree.variances().forEach((variance, node) => (byNode[node] += squared * variance)),
        );
        return new Float64Array(byNode.length * cells).map((_, i) => byNode[Math.floor(i / cells)]);
      },
    },
  };
}

/** Each margin's weighted average over the tables that contain it; 0 at a node where none has weight. */
function collect(
  margins: Margins,
  steps: readonly Step[],
  measured: readonly Float64Array[],
  { weights, totals }: Weighting,
): Float64Array[] {
  const nodes = totals[0].length;
  const tables: Float64Array[] = margins.all.map(({ cells }) => new Float64Array(nodes * cells));
  margins.ofTables.forEach((m, t) => {
    const [table, values, { cells }] = [tables[m], measured[t], margins.all[m]];
    for (let node = 0, i = 0; node < nodes; node++) {
      for (const end = i + cells; i < end; i++) table[i] += weights[t][node] * values[i];
    }
  });
  for (const step of steps) sumAlong(tables[step.from], step, tables[step.to]);
  margins.all.forEach(({ cells }, m) => {
    const table = tables[m];
    for (let node = 0, i = 0; node < nodes; node++) {
      const total = totals[m][node] || 1;
      for (const end = i + cells; i < end; i++) table[i] /= total;
    }
  });
  return tables;
}

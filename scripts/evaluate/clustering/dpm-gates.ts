import { mean, median } from '@blindmeans/numerics/vectors';
import { dpm } from '../../../packages/clustering/src/dpm/dpm.ts';
import type { Bench } from '../../harness/suite.ts';
import { ScaledRows } from '../centers/nicv.ts';
import { majorityAccuracy } from './scores.ts';
import { type LabelledSet, letters, synth } from './sets.ts';
import { runMany } from './settings.ts';

const FORMS = [
  ['central', 'published'],
  ['central', 'histograms'],
  ['federated', 'histograms'],
] as const;

export async function checkDpm(bench: Bench): Promise<void> {
  const [blobs, alphabet] = [synth(10), letters(bench)];
  for (const form of FORMS) {
    const name = form.join(', ');
    const onBlobs = await score(blobs, 100, form);
    bench.check(`synth-10d, ${name}: median accuracy`, median(onBlobs.accuracy), { atLeast: 0.99 });
    bench.check(`synth-10d, ${name}: median clusters`, median(onBlobs.clusters), { atLeast: 62, atMost: 66 });
    bench.check(`synth-10d, ${name}: median inertia`, median(onBlobs.inertia), { atMost: 1.8e7 });
    const onLetters = await score(alphabet, 7.5, form);
    bench.check(`letters, ${name}: mean accuracy`, mean(onLetters.accuracy), { atLeast: 0.19 });
    bench.check(`letters, ${name}: median inertia`, median(onLetters.inertia), { atMost: 1e6 });
  }
}

/** At the paper's ε = 1 and δ = n^-1.5. Inertia is the sum of squared distances in the columns' own units. */
async function score(
  { table, labels }: LabelledSet,
  halfWidth: number,
  [setting, variant]: (typeof FORMS)[number],
): Promise<Record<'accuracy' | 'clusters' | 'inertia', number[]>> {
  const n = labels.length;
  const scaled = new ScaledRows(table);
  const results = await runMany(dpm, table, {
    runs: 10,
    setting,
    epsilon: 1,
    delta: n ** -1.5,
    options: { variant },
  });
  const fits = results.map(({ model }) => scaled.fitOf(model));
  return {
    accuracy: fits.map((fit) => majorityAccuracy(fit.labels, labels)),
    clusters: results.map(({ model }) => model.centers.length),
    inertia: fits.map((fit) => fit.cost * n * halfWidth ** 2),
  };
}

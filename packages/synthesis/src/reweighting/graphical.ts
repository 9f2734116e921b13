// MWEM with the graphical-model estimator in place of its joint table (section 4 of McKenna, Sheldon and Miklau).
// The model then needs only the cliques of what was measured, so the domain may be of any size.
import type { Context, Setting } from '@blindmeans/engine/mechanism';
import { InputError } from '@blindmeans/errors/index';
import { sum } from '@blindmeans/numerics/vectors';
import { type CentralCurator, type Curator, concentratedAccounting } from '@blindmeans/privacy/mechanism';
import { type AdaptiveOptions, DEFAULT_BINS } from '../adaptive/plan.ts';
import { type Search, scoutRounds, selectRound } from '../aim/rounds.ts';
import { MAX_CANDIDATES, measurable } from '../aim/workload.ts';
import { GrowingModel, growingBinning } from '../estimator/growing-model.ts';
import { plannedSizes } from '../marginals/domain.ts';
import { demandMeasurable } from '../marginals/measure.ts';
import { workloadScopes } from '../marginals/options.ts';
import type { SavedNetwork } from '../model/saved.ts';
import type { SynthesisPlan } from '../synthesiser.ts';

const MAX_CELLS = 125_000;
const COLUMNS_SHARE = 0.1;
const ROUNDS_PER_COLUMN = 2;
const FIRST_ITERATIONS = 300;
const FINAL_ITERATIONS = 500;

export function planGraphical(
  { workload, iterations, publicData, bins = DEFAULT_BINS }: Omit<AdaptiveOptions, 'variant'>,
  { columns, federated, epsilon, delta }: Setting,
): SynthesisPlan<SavedNetwork> {
  if (publicData) throw new InputError('The graphical variant takes no public data. Use gem.');
  if (federated && iterations !== undefined)
    throw new InputError('On a federation the graphical variant chooses its own number of rounds.');
  const sizes = plannedSizes(columns, bins);
  const wanted = workloadScopes(columns, workload).map((scope) => ({ scope, weight: 1 }));
  if (wanted.length > MAX_CANDIDATES || sum(sizes) > MAX_CELLS) {
    throw new InputError(
      `There are ${wanted.length} marginals over ${sum(sizes)} values; the limits are ${MAX_CANDIDATES} and ${MAX_CELLS}. Use a smaller workload, or mst.`,
    );
  }
  demandMeasurable(
    wanted.map(({ scope }) => scope),
    sizes,
    'Use fewer bins, a smaller workload, or mst.',
  );
  const rounds = iterations ?? Math.min(wanted.length, ROUNDS_PER_COLUMN * columns.length);

  const binning = growingBinning(bins, columns.length);

  const runWith =
    <C extends Curator>(measure: (curator: C, search: Search) => Promise<void>) =>
    async (curator: C, context: Context<SavedNetwork>): Promise<SavedNetwork> => {
      const model = await GrowingModel.start(curator, context, {
        bins,
        merge: 'adjacent',
        share: COLUMNS_SHARE,
      });
      // Single columns always fit, so there is something to choose while the model's cap is still low.
      const singles = columns.map((_, column) => ({ scope: [column], weight: 1 }));
      const joint = wanted.filter(({ scope }) => scope.length > 1);
      const candidates = measurable([...singles, ...joint], model.sizes, MAX_CELLS);
      if (columns.length > 1 && candidates.length > 0)
        await measure(curator, { model, candidates, maxCells: MAX_CELLS, context });
      return model.finish(FINAL_ITERATIONS);
    };

  if (federated)
    return { accounting: { kind: 'gaussian' }, variant: 'graphical', binning, run: runWith(scoutRounds) };
  return {
    accounting: concentratedAccounting(epsilon, delta),
    variant: 'graphical',
    binning,
    centralOnly: 'choosing what to measure is not a sum.',
    run: runWith<CentralCurator>(async (curator, search) => {
      await search.model.refit(FIRST_ITERATIONS);
      for (let left = rounds; left > 0; left--) await selectRound(curator, search, curator.left / left);
    }),
  };
}

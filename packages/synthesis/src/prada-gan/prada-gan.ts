// PrAda-GAN: a Wasserstein GAN whose generator makes each column from the earlier ones (Algorithms 1 and 2).
import type { Context } from '@blindmeans/engine/mechanism';
import { noisyCount } from '@blindmeans/engine/noisy-count';
import { InputError } from '@blindmeans/errors/index';
import type { Curator } from '@blindmeans/privacy/mechanism';
import { isCategorical } from '@blindmeans/table/column';
import { z } from 'zod';
import { warnIfDrowned } from '../model/uses.ts';
import { defineSynthesiser } from '../synthesiser.ts';
import { type GanModel, describeGan, ganAnswerer, ganModel, ganSampler, spanOf } from './model.ts';
import { ganAccounting, sampleRateFor } from './sampling.ts';
import { measureStandardisation } from './standardise.ts';
import { type Schedule, Training } from './training.ts';

export const SCHEDULES = {
  published: { steps: 7000, batch: 50, criticRate: 0.01, criticStepsPerGeneratorStep: 10 },
  /** A tenth of the rounds, for networks. */
  short: { steps: 700, batch: 500, criticRate: 0.03, criticStepsPerGeneratorStep: 1 },
} satisfies Record<string, Schedule>;

const MAX_COLUMNS = 64;
const COUNT_SHARE = 0.005;
const SCALE_SHARE = 0.06;

/** With `prune`, links are cut after this part of the steps. */
const FIRST_PHASE = 0.75;

const options = z.strictObject({
  variant: z
    .enum(['published', 'short'])
    .optional()
    .describe(
      '7,000 rounds on small samples (the central default), or 700 on larger ones (the federated default)',
    ),
  iterations: z.int().min(1).max(20_000).optional().describe("rounds of training, in place of the variant's"),
  penalty: z
    .number()
    .min(0)
    .max(10)
    .default(0.003)
    .describe('how strongly dependences between columns are discouraged'),
  prune: z
    .number()
    .min(0)
    .optional()
    .describe('late in training, cut the dependences that are at most this strong'),
});

async function train(
  curator: Curator,
  context: Context<GanModel>,
  schedule: Schedule,
  { penalty, prune }: z.output<typeof options>,
): Promise<GanModel> {
  const categorical = context.columns.filter((column) => isCategorical(column) && column.values.length > 2);
  if (categorical.length > 0) {
    const names = categorical.map((column) => column.name).join(', ');
    context.warn(
      `prada-gan treats the categories of ${names} as evenly spaced numbers. mst and aim suit them better.`,
    );
  }
  const total = Math.max(1, await noisyCount(curator, COUNT_SHARE));
  warnIfDrowned(context, total, curator.deviation(COUNT_SHARE));
  const moments = await measureStandardisation(
    curator.portion(SCALE_SHARE),
    context.columns.map(spanOf),
    total,
  );
  const stretched = context.columns.filter((_, c) => moments[c].scale > 3 * moments[c].bulk);
  if (stretched.length > 0) {
    const names = stretched.map((column) => column.name).join(', ');
    context.warn(
      `The bounds of ${names} lie far beyond most rows, which blurs them. Tighter bounds give finer detail.`,
    );
  }
  const standardisation = moments.map(({ center, scale }) => ({ center, scale }));
  const training = new Training(standardisation, schedule, context.random);
  const model = (): GanModel => ({
    total,
    standardisation,
    weights: Array.from(training.average, (weight) => Number(weight.toPrecision(6))),
  });
  context.checkpoint(model);

  const { steps, criticStepsPerGeneratorStep } = schedule;
  const share = curator.left / steps;
  const sampleRate = sampleRateFor(schedule, total);
  const lastOfFirstPhase = prune === undefined ? steps : Math.ceil(FIRST_PHASE * steps);
  for (let step = 1; step <= steps; step++) {
    await training.stepCritic(curator, share, sampleRate, total);
    if (step % criticStepsPerGeneratorStep === 0)
      training.stepGenerator(step <= lastOfFirstPhase ? penalty : 0);
    if (prune !== undefined && step === lastOfFirstPhase) training.prune(prune);
    await context.progress('training', step / steps);
  }
  return model();
}

export const pradaGan = defineSynthesiser({
  name: 'prada-gan',
  family: 'synthesis',
  summary: 'continuous columns, without bins, by a private GAN that learns a sparse structure',
  paper:
    'Jia, Ma, Li and Wang, "PrAda-GAN: A Private Adaptive Generative Adversarial Network with Bayes Network Structure"',
  federated: true,
  options,
  model: ganModel,
  plan(chosen, { columns, federated, epsilon, delta }) {
    columns.forEach(spanOf);
    if (columns.length > MAX_COLUMNS)
      throw new InputError(
        `prada-gan takes at most ${MAX_COLUMNS} columns, not ${columns.length}. Use fewer, or mst.`,
      );
    const variant = chosen.variant ?? (federated ? 'short' : 'published');
    const schedule = { ...SCHEDULES[variant], steps: chosen.iterations ?? SCHEDULES[variant].steps };
    return {
      variant,
      accounting: ganAccounting(epsilon, delta, schedule),
      samplesGaussian: true,
      run: (curator, context) => train(curator, context, schedule, chosen),
    };
  },
  describe: describeGan,
  sampler: ganSampler,
  answerer: ganAnswerer,
});

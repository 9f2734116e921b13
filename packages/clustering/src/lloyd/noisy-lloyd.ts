// What FastLloyd, SuLloyd and GLloyd share: a blind start, then a few equal rounds of noisy Lloyd steps.
import { type Mechanism, defineMechanism } from '@blindmeans/engine/mechanism';
import { noisyCount } from '@blindmeans/engine/noisy-count';
import { clamp } from '@blindmeans/numerics/vectors';
import type { Curator } from '@blindmeans/privacy/mechanism';
import { z } from 'zod';
import {
  type CentersModel,
  centersModel,
  centersModelOf,
  centersTable,
  checkCentersFit,
  kOption,
  nearestLabeler,
  scaleOption,
} from '../points/centers-model.ts';
import { type Point, Space } from '../points/space.ts';
import { spherePacking } from './sphere-packing.ts';

/** The papers read the row count off the data. It is private, so it is bought with this share. */
const ROW_COUNT_SHARE = 0.02;

const options = z.strictObject({
  k: kOption,
  iterations: z
    .int()
    .min(1)
    .max(1000)
    .optional()
    .describe('the number of Lloyd rounds; by default 2 to 7, chosen from a noisy row count'),
  scale: scaleOption,
});

export interface LloydStep {
  readonly centers: Point[];
  readonly sizes: number[];
}

export interface LloydVariant extends Pick<Mechanism, 'name' | 'summary' | 'paper'> {
  readonly accounting: 'pure' | 'gaussian';
  /** The paper's number of rounds for n rows and this curator's budget, before it is rounded and clamped. */
  rounds(n: number, d: number, k: number, curator: Curator): number;
  /** One round, from 0, that spends all of `curator`. */
  step(curator: Curator, space: Space, centers: readonly Point[], round: number): Promise<LloydStep>;
}

export function wholeRounds(rounds: number): number {
  return clamp(Math.floor(rounds), 2, 7);
}

export function defineLloyd(variant: LloydVariant): Mechanism<typeof options, CentersModel> {
  return defineMechanism({
    name: variant.name,
    family: 'clustering',
    summary: variant.summary,
    paper: variant.paper,
    federated: true,
    options,
    model: centersModel,
    plan({ k, iterations, scale }, setting) {
      checkCentersFit(setting.columns, scale, k);
      return {
        accounting: { kind: variant.accounting },
        latticeOnly: true,
        async run(whole, context) {
          const space = new Space(context.columns, scale);
          const n = iterations === undefined ? Math.max(1, await noisyCount(whole, ROW_COUNT_SHARE)) : 0;
          const curator = whole.portion(whole.left);
          const rounds = iterations ?? wholeRounds(variant.rounds(n, space.dimensions, k, curator));
          let latest: LloydStep = { centers: spherePacking(space, k, context.random), sizes: [] };
          const model = (): CentersModel => centersModelOf(space, latest.centers, latest.sizes);
          for (let round = 0; round < rounds; round++) {
            latest = await variant.step(curator.portion(1 / rounds), space, latest.centers, round);
            context.checkpoint(model);
          }
          return model();
        },
      };
    },
    describe: (result) => ({ tables: [centersTable(result)] }),
    labeler: nearestLabeler,
  });
}

/** Divides a sum, in place, by a noisy count. The papers do so whatever its sign; only 0 must be avoided. */
export function divided(sum: Point, count: number): Point {
  if (count !== 0) for (let i = 0; i < sum.length; i++) sum[i] /= count;
  return sum;
}

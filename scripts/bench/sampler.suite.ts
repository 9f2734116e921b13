// The exact samplers, fed by the system's CSPRNG, on one thread.
import { systemRandom } from '@blindmeans/numerics/random';
import { laplaceOfScale } from '@blindmeans/privacy/mechanism';
import { drawNoise } from '@blindmeans/privacy/wire';
import type { Noise } from '../../packages/privacy/src/noise/law.ts';
import type { Suite } from '../harness/suite.ts';
import { medianMs } from './speed/timing.ts';

const LENGTH = 500_000;

async function millionsPerSecond(noise: Noise): Promise<number> {
  const random = systemRandom();
  return LENGTH / 1000 / (await medianMs(5, () => drawNoise([{ length: LENGTH, noise }], random)));
}

export const suites: Suite[] = [
  {
    names: ['sampler'],
    async run(bench) {
      // Just above a power of two, a uniform draw below σ is rejected most often.
      for (const sigma of [3, 2 ** 10 + 1, 10 ** 7, 2 ** 32 + 1, 2 ** 43 + 1]) {
        const rate = await millionsPerSecond({ law: 'gaussian', sigma });
        bench.check(`discrete Gaussian, σ = ${sigma}: million values a second`, rate, { atLeast: 2 });
      }
      bench.show(
        'discrete Laplace, scale 1000: million values a second',
        await millionsPerSecond(laplaceOfScale(1000)),
      );
    },
  },
];

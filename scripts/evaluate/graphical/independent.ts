// The baseline that every synthesiser should beat: the whole budget on each column alone.
import { defineMechanism } from '@blindmeans/engine/mechanism';
import { projectToSimplex } from '@blindmeans/numerics/vectors';
import { binsOption, gaussianOption } from '@blindmeans/synthesis/marginals/options';
import { z } from 'zod';
import { nodeOf } from '../../../packages/synthesis/src/graph/network.ts';
import { domainOf } from '../../../packages/synthesis/src/marginals/domain.ts';
import { estimateTotal, measureMarginals } from '../../../packages/synthesis/src/marginals/measure.ts';
import { saveNetwork } from '../../../packages/synthesis/src/model/saved.ts';
import { networkUses } from '../../../packages/synthesis/src/model/uses.ts';

export const independent = defineMechanism({
  name: 'independent columns',
  summary: 'each column by itself',
  ...networkUses,
  options: z.strictObject({ bins: binsOption(32), gaussian: gaussianOption }),
  plan: ({ bins, gaussian }) => ({
    accounting: { kind: gaussian ? 'gaussian' : 'pure' },
    async run(curator, { columns }) {
      const domain = domainOf(columns, bins);
      const marginals = columns.map((_, column) => [column]);
      const readings = await measureMarginals(curator, domain.attributes, marginals, 1, { stage: 'columns' });
      const total = estimateTotal(readings);
      const nodes = readings.map(({ scope, values }) =>
        nodeOf({ scope, values: projectToSimplex(values, total) }, domain.sizes),
      );
      return saveNetwork(
        { domain, total, network: { sizes: domain.sizes, nodes }, groupings: [] },
        { bins, marginals },
      );
    },
  }),
});

// SEA BLUE: measure overlapping tables, then give the consistent estimates of least variance.
import { onBins } from '@blindmeans/engine/bins/plan';
import { type Plan, defineMechanism } from '@blindmeans/engine/mechanism';
import { z } from 'zod';
import { countBinning } from '../questions/bins.ts';
import { chooseTables, measureTables, tablesAccounting, tablesOption } from '../tables/measure.ts';
import {
  TABLE_BINS,
  type TablesModel,
  intervalOptions,
  layoutOf,
  tablesModelSchema,
} from '../tables/model.ts';
import { describeTables, tablesAnswerer } from '../tables/uses.ts';

export const seaBlue = defineMechanism({
  name: 'sea-blue',
  family: 'counts',
  summary: 'consistent best estimates from overlapping tables, with intervals',
  paper: 'Awan, Edwards, Bartholomew and Sillers, "Best Linear Unbiased Estimate from Privatized Histograms"',
  federated: true,
  options: z.strictObject({ workload: tablesOption, ...intervalOptions }),
  model: tablesModelSchema,
  plan(options, setting) {
    const tables = chooseTables(setting.columns, 1, options.workload);
    const plan: Plan<TablesModel> = {
      accounting: tablesAccounting(options),
      async run(curator, { columns }) {
        const layout = layoutOf(columns, { levels: [] });
        return { levels: [], ...(await measureTables(curator, layout, [[]], tables, options)) };
      },
    };
    return onBins(plan, setting.columns, countBinning(TABLE_BINS));
  },
  describe: describeTables,
  answerer: tablesAnswerer,
});

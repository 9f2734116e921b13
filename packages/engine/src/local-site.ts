import { systemRandom } from '@blindmeans/numerics/random';
import { type Secrets, type Source, openLocalRun, tableSource } from '@blindmeans/privacy/holder';
import { type Table, recordCount } from '@blindmeans/table/table';
import type { Site } from './site.ts';

/** Rows that this machine may see. Only simulations and tests pass `secrets`. */
export function localSite(rows: Table | Source, secrets?: Secrets): Site {
  const source = 'blocks' in rows ? tableSource(rows) : rows;
  return {
    columns: source.columns,
    federated: false,
    person: source.person,
    localRecords: 'blocks' in rows ? recordCount(rows) : undefined,
    async open({ columns, budget, where, thresholds }) {
      const run = await openLocalRun(
        source,
        columns,
        budget,
        secrets ?? { noise: systemRandom(), coins: systemRandom() },
        { where, thresholds },
      );
      return {
        curator: run.curator,
        central: run.curator,
        recode: run.recode,
        meter: run.meter,
        noise: 'local',
        participants: () => ({ holders: [] }),
        // The answers are out already, so a database that fails to hang up changes nothing.
        close: () => run.close().catch(() => {}),
      };
    },
  };
}

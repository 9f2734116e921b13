// Seeded runs over real sockets, with a table dealt to holders.
import { execute } from '@blindmeans/engine/execute';
import { runSeeded } from '@blindmeans/engine/seeded';
import { seededRandom } from '@blindmeans/numerics/random';
import { tableSource } from '@blindmeans/privacy/holder';
import { dealRows } from '@blindmeans/table/reshape';
import { expect } from 'vitest';
import { simulatedSite } from '../packages/simulation/src/federation/simulated-site.ts';

export async function socketFederation(table, { holders: count = 3, seed, ...agreement }) {
  const holders = dealRows(table, count).map((rows, i) => ({ name: `h${i}`, source: tableSource(rows) }));
  const simulation = await simulatedSite(holders, { transport: 'websocket', seed, ...agreement });
  const { site } = simulation;

  async function run(mechanism, request) {
    const result = await execute(mechanism, site, { ...request, seeded: seededRandom(seed, 'mechanism') });
    expect(result).toMatchObject({ complete: true, holders: holders.map(({ name }) => name) });
    return result;
  }

  /** A run that must equal the federated form on the pooled rows, bit for bit. */
  async function expectAsPooled(mechanism, request) {
    const result = await run(mechanism, request);
    const pooled = await runSeeded(mechanism, table, { ...request, seed, federated: true });
    for (const field of ['columns', 'variant', 'rounds', 'model'])
      expect(result[field]).toEqual(pooled[field]);
    return result;
  }

  return { site, run, expectAsPooled, close: () => simulation.close() };
}

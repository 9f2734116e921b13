// What a tick hides. A holder's database takes a little longer when one person is there, and an analyst who times
// each round over real sockets guesses whether they are.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startAggregator } from '@blindmeans/aggregator/aggregator';
import { startAgent } from '@blindmeans/client/agent';
import { federatedSite } from '@blindmeans/client/federated-site';
import { seededRandom } from '@blindmeans/numerics/random';
import type { Snapshot } from '@blindmeans/privacy/holder';
import { castOf } from '../../packages/simulation/src/federation/cast.ts';
import { type Suite, seconds } from '../harness/suite.ts';

const ROUNDS = 200;
const DELAY_MS = 20;
const TICK_MS = 200;

/** Over all pairs of a round with the person and one without, the share in which the first was the slower. */
async function shareGuessed(tickMs?: number): Promise<number> {
  const columns = [{ name: 'x', min: 0, max: 1 }];
  const { federation, ...keys } = castOf(['north'], { columns });
  let isThere = false;
  const snapshot: Snapshot = {
    parts: () => [],
    aggregate: () => sleep(isThere ? DELAY_MS : 0, Float64Array.of(0)),
    close: async () => {},
  };
  const stateDir = await mkdtemp(join(tmpdir(), 'blindmeans-tick-'));
  const { url, close } = await startAggregator({ federations: [federation], key: keys.aggregator, port: 0 });
  const source = { columns, snapshot: async () => snapshot };
  const agent = await startAgent({
    federation,
    url,
    key: keys.holders[0],
    source,
    stateDir,
    budget: 1,
    tickMs,
  });
  try {
    const budget = { epsilon: 1, delta: 0, accounting: { kind: 'pure' } } as const;
    const run = await federatedSite({ federation, url, key: keys.analyst }).open({
      mechanism: 'timing',
      budget,
      columns: [0],
    });
    const [random, withPerson, without] = [seededRandom(1), [] as number[], [] as number[]];
    for (let round = 0; round < ROUNDS; round++) {
      isThere = random.below(2) === 1;
      const ask = (): Promise<unknown> =>
        run.curator.measure([{ query: { kind: 'count' }, share: 1 / ROUNDS }], { stage: 'timing' });
      (isThere ? withPerson : without).push(await seconds(ask));
    }
    await run.close();
    const slower = withPerson.reduce(
      (pairs, time) => pairs + without.filter((other) => other < time).length,
      0,
    );
    return slower / (withPerson.length * without.length);
  } finally {
    await Promise.all([agent.close(), close()]);
    await rm(stateDir, { recursive: true });
  }
}

export const suites: Suite[] = [
  {
    names: ['tick'],
    async run(bench) {
      bench.show(`a delay of ${DELAY_MS} ms, with no tick: share guessed`, await shareGuessed());
      // Chance is 0.5, with a standard error of 0.04.
      bench.check(`with a tick of ${TICK_MS} ms`, await shareGuessed(TICK_MS), {
        atLeast: 0.38,
        atMost: 0.62,
      });
    },
  },
];

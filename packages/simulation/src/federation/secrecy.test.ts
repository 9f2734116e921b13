import { Relay } from '@blindmeans/aggregator/relay';
import { analystSite } from '@blindmeans/client/analyst/analyst-site';
import { seededRandom } from '@blindmeans/numerics/random';
import { tableSource } from '@blindmeans/privacy/holder';
import { drawNoiseShare } from '@blindmeans/privacy/wire';
import { membersOf } from '@blindmeans/protocol/members';
import { encodedTable } from '@blindmeans/table/encoded';
import { nodePlatform } from '@blindmeans/transport/node-platform';
import { expect, it, onTestFinished } from 'vitest';
import { fitPValue } from '../../../privacy/src/noise/chi-square.fixture.ts';
import { shareSigma } from '../../../privacy/src/noise/law.ts';
import { tapped } from '../faults/tap.ts';
import { castOf } from './cast.ts';
import { wirePair } from './memory-wire.ts';
import { startSimulatedHolder } from './simulated-holder.ts';
import { simulatedSite } from './simulated-site.ts';

const columns = [{ name: 'x', min: 0, max: 1 }];
const source = tableSource(encodedTable(columns, []));
const zeros = (bins) => ({
  kind: 'histogram',
  axes: [{ by: 'width', feature: 0, start: 0, width: 1, bins }],
});
const pure = (epsilon) => ({ epsilon, delta: 0, accounting: { kind: 'pure' } });

it('shows the aggregator only uniform vectors on all-zero data, and nothing of the query or result', async () => {
  const random = seededRandom(1);
  const cast = castOf(['north', 'south'], { columns }, random);
  const seen = [];
  const { clock, primitives } = nodePlatform();
  const platform = {
    clock,
    random,
    primitives: tapped(primitives, { sent: (message) => seen.push(message) }),
  };
  const relay = new Relay({
    federations: [cast.federation],
    key: cast.aggregator,
    platform,
    noise: () => random,
  });
  onTestFinished(() => relay.close());
  const dial = async () => {
    const [near, far] = wirePair();
    relay.accept(far);
    return near;
  };
  const caller = { platform, members: membersOf(cast.federation), dial };
  for (const [index, key] of cast.holders.entries()) {
    const holder = await startSimulatedHolder({ ...caller, index, key }, source);
    onTestFinished(() => holder.close());
  }

  const run = await analystSite(caller, cast.analyst).open({
    mechanism: 'telltale',
    budget: pure(1000),
    columns: [0],
  });
  for (let round = 0; round < 2; round++) {
    const [{ values }] = await run.curator.measure([{ query: zeros(4000), share: 0.5 }], { stage: 'test' });
    expect(values.every((value) => value === 0)).toBe(true);
  }
  await run.close({ model: 'telltale' });

  const vectors = seen
    .filter(({ type }) => type === 'contribution' || type === 'answer')
    .map(({ body }) => body);
  expect(vectors).toHaveLength(6);
  // A mask used twice would leave a difference that is not uniform.
  const differences = vectors.flatMap((a, i) =>
    vectors.slice(0, i).map((b) => a.map((byte, at) => byte ^ b[at])),
  );
  for (const bytes of [...vectors, ...differences]) {
    for (const place of [0, 3, 4, 7]) {
      const draws = Array.from({ length: 4000 }, (_, entry) => bytes[8 * entry + place]);
      expect(fitPValue(draws, () => 1, 0, 255)).toBeGreaterThan(1e-5);
    }
  }
  const everything = seen.flatMap((message) => Object.values(message).flat());
  const text = everything.map((value) =>
    value instanceof Uint8Array ? Buffer.from(value).toString() : JSON.stringify(value),
  );
  expect(text.join()).toContain('laplace');
  expect(text.join()).not.toMatch(/telltale|histogram|epsilon/);
});

/** The noise on zeros from four holders, less the share of the one that colludes. */
async function honestNoise(budget) {
  const holders = [0, 1, 2, 3].map((i) => ({ name: `holder ${i}`, source }));
  const simulation = await simulatedSite(holders, { noise: 'holders', colluders: 1, seed: 5 });
  onTestFinished(() => simulation.close());
  const run = await simulation.site.open({ mechanism: 'test', budget, columns: [0] });
  let batch;
  run.meter.onRound = (round) => (batch = round.batch);
  const [{ values }] = await run.curator.measure([{ query: zeros(30_000), share: 1 }], { stage: 'test' });
  await run.close();
  const [{ gain, noise }] = batch.items;
  const known = drawNoiseShare(batch.segments, 3, seededRandom(5, 'noise share 2'));
  const whole = Array.from(values, (value) => value * gain);
  return { noise, whole, rest: whole.map((value, i) => value - known[i]) };
}

it("leaves exactly the Laplace noise that was paid for, without a colluder's share", async () => {
  const { noise, whole, rest } = await honestNoise(pure(0.5));
  const weight = (x) => Math.exp((-Math.abs(x) * noise.denominator) / noise.numerator);
  expect(fitPValue(rest, weight, -100, 100)).toBeGreaterThan(1e-3);
  expect(fitPValue(whole, weight, -100, 100)).toBeLessThan(1e-9);
});

it("leaves at least the Gaussian noise that was paid for, without a colluder's share", async () => {
  const { noise, whole, rest } = await honestNoise({
    epsilon: 1,
    delta: 1e-6,
    accounting: { kind: 'gaussian' },
  });
  const variance = 3 * shareSigma(noise.sigma, 3) ** 2;
  expect(variance / noise.sigma ** 2).toSatisfy((ratio) => ratio >= 1 && ratio < 1.01);
  const weight = (x) => Math.exp((-x * x) / (2 * variance));
  const reach = 9 * noise.sigma;
  const coarse = (draws) => draws.map((x) => Math.round(x / 501));
  const fit = (draws) =>
    fitPValue(coarse(draws), (bin) => weight(501 * bin), -Math.ceil(reach / 501), Math.ceil(reach / 501));
  expect(fit(rest)).toBeGreaterThan(1e-3);
  expect(fit(whole)).toBeLessThan(1e-9);
});

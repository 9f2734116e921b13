// Parties that break the rules, speaking to the aggregator. It cannot read what they seal, so they seal nothing.
import { seededRandom } from '@blindmeans/numerics/random';
import { encodeAnnex } from '@blindmeans/protocol/annex';
import { Channel } from '@blindmeans/protocol/channel';
import { unpackFirst } from '@blindmeans/protocol/encoding';
import { federationDigest } from '@blindmeans/protocol/federation';
import * as limits from '@blindmeans/protocol/limits';
import { encodeMessage } from '@blindmeans/protocol/messages';
import { addIntegers, bytesOf, signedValues, vectorOf, zeroVector } from '@blindmeans/protocol/ring';
import { noiseDigest } from '@blindmeans/protocol/round-noise';
import { nodePrimitives as primitives } from '@blindmeans/transport/node-primitives';
import { describe, expect, it } from 'vitest';
import { FakeClock } from '../../simulation/src/faults/fake-clock.ts';
import { castOf } from '../../simulation/src/federation/cast.ts';
import { wirePair } from '../../simulation/src/federation/memory-wire.ts';
import { Relay } from './relay.ts';

const cast = castOf(['north', 'south', 'west'], { columns: [{ name: 'x' }], minHolders: 2 }, seededRandom(1));
const exchangers = new Map(
  [cast.aggregator, cast.analyst, ...cast.holders].map((key) => [key, key.identity(primitives).exchanger]),
);
const WAIT_MS = 30_000;
const bytes = (length, fill = 0) => new Uint8Array(length).fill(fill);
const segmentsOf = (sigma) => [{ length: 4, noise: { law: 'gaussian', sigma } }];

function stage(federations = [cast.federation]) {
  const clock = new FakeClock();
  const platform = { clock, random: seededRandom(2), primitives };
  const relay = new Relay({ federations, key: cast.aggregator, platform });

  async function dial(key, role, federation = cast.federation, wrap = (wire) => wire) {
    const [near, far] = wirePair((arrive) => clock.after(0, arrive));
    relay.accept(wrap(far));
    const party = {
      heard: [],
      last: (type) => party.heard.findLast((message) => message.type === type),
      hangUp: () => channel.close(),
      async say(header, body) {
        channel.send(...encodeMessage(header, body));
        await clock.advance(1);
      },
    };
    const keys = { own: exchangers.get(key), remoteKey: exchangers.get(cast.aggregator).publicKey };
    const channel = new Channel(near, platform, keys, {
      secured: () => channel.admit(),
      message(encoded) {
        const { value, rest } = unpackFirst(encoded, 1000);
        party.heard.push({ ...value, body: rest });
      },
      broken: () => (party.cutOff = true),
    });
    await clock.advance(1);
    await party.say({ type: 'hello', role, federation: federationDigest(federation) });
    return party;
  }

  async function open(fill = 0, { waitMs = WAIT_MS, federation = cast.federation, ...annex } = {}) {
    const analyst = await dial(cast.analyst, 'analyst', federation);
    const invitations = [bytes(1), bytes(1), bytes(1)];
    await analyst.say(
      {
        type: 'open',
        key: bytes(32, fill),
        signature: bytes(64),
        waitMs,
        invitations,
      },
      encodeAnnex(annex),
    );
    return analyst;
  }

  /** A run whose first round has been asked. Holder h contributes 10^(6 + h) to each entry. */
  async function asked(annex = {}) {
    const holders = [];
    for (const key of cast.holders) holders.push(await dial(key, 'holder'));
    const analyst = await open(0, annex);
    const { run } = holders[0].last('invite');
    for (const holder of holders)
      await holder.say({ type: 'offer', run, key: bytes(32), signature: bytes(64) });
    const start = { type: 'start', run, contentKeys: holders.map(() => bytes(60)) };
    await analyst.say(start);
    const ask = (round, sigma = 100, party = analyst) =>
      party.say({ type: 'ask', run, round, segments: segmentsOf(sigma) }, bytes(5));
    await ask(1);
    async function contribute(who, { attempt = 0, round = 1, sigma = 100, length = 4 } = {}) {
      for (const holder of who) {
        const vector = zeroVector(length);
        addIntegers(vector, new Float64Array(length).fill(10 ** (6 + holder)));
        const noise = noiseDigest(primitives, segmentsOf(sigma));
        await holders[holder].say({ type: 'contribution', run, round, attempt, noise }, bytesOf(vector));
      }
    }
    const millions = () => Math.round(signedValues(vectorOf(analyst.last('answer').body))[0] / 1e6);
    return { holders, analyst, run, start, ask, contribute, millions };
  }
  return { clock, relay, dial, open, asked };
}

it('gives a round one noisy answer, however often and however it is asked', async () => {
  const { asked, dial } = stage();
  const { analyst, holders, start, ask, contribute, millions } = await asked();
  await ask(1);
  await contribute([0, 0, 1, 2, 2]);
  const answer = analyst.last('answer');
  expect(millions()).toBe(111);
  expect(new Set(signedValues(vectorOf(answer.body))).size).toBeGreaterThan(1);

  await ask(1, 3);
  const again = await dial(cast.analyst, 'analyst');
  await again.say(start);
  await ask(1, 100, again);
  await contribute([0, 1, 2]);
  const answers = [...analyst.heard, ...again.heard].filter(({ type }) => type === 'answer');
  expect(answers).toEqual([answer, answer, answer]);
  expect(holders[0].heard.filter(({ type }) => type === 'round')).toHaveLength(1);
});

it.each([{ sigma: 101 }, { length: 3 }])(
  'answers nothing if a holder priced other noise: %j',
  async (other) => {
    const { analyst, contribute } = await stage().asked();
    await contribute([0, 1]);
    await contribute([2], other);
    expect(analyst.last('answer')).toBeUndefined();
    expect(analyst.last('ended').cause).toBe('noise-mismatch');
  },
);

it('never answers an attempt that it has replaced', async () => {
  const { asked, clock } = stage();
  const { analyst, holders, contribute, millions } = await asked();
  await contribute([0]);
  holders[2].hangUp();
  await clock.advance(WAIT_MS - 10);
  expect(analyst.last('waiting').holders).toEqual([1, 2]);
  expect(holders[0].last('round').attempt).toBe(0);
  await clock.advance(20);
  expect(holders[0].last('round')).toMatchObject({ attempt: 1, holders: [0, 1] });
  await contribute([1, 0]);
  expect(analyst.last('answer')).toBeUndefined();
  await contribute([0, 1], { attempt: 1 });
  expect(analyst.last('answer')).toMatchObject({ attempt: 1, departures: [{ holder: 2, cause: 'absent' }] });
  expect(millions()).toBe(11);
});

it('counts a holder who leaves after contributing, and goes on without it', async () => {
  const { holders, run, ask, contribute, millions } = await stage().asked();
  await contribute([2]);
  await holders[2].say({ type: 'leave', run, cause: 'stopping', note: bytes(0) });
  await contribute([0, 1]);
  expect(millions()).toBe(111);
  await ask(2);
  await contribute([0, 1], { round: 2 });
  expect(millions()).toBe(11);
});

it('waits for a connected holder far beyond the wait, but not for ever', async () => {
  const { asked, clock } = stage();
  const { analyst, holders, contribute } = await asked();
  await contribute([0, 1]);
  await clock.advance(20 * WAIT_MS);
  expect(holders[0].last('round').attempt).toBe(0);
  holders[1].hangUp();
  await clock.advance(limits.STEP_MS);
  expect(analyst.last('ended').departures).toMatchObject([{ holder: 2, cause: 'slow' }, { cause: 'absent' }]);
});

it('gives up on a holder whose connection keeps breaking', async () => {
  const { asked, dial } = stage();
  const { holders } = await asked();
  for (let i = 0; i <= limits.MAX_BREAKS_PER_STEP; i++) (await dial(cast.holders[2], 'holder')).hangUp();
  expect(holders[2].last('replaced')).toBeDefined();
  expect(holders[0].last('round')).toMatchObject({ attempt: 1, holders: [0, 1] });
});

it('ends a run whose analyst skips a round', async () => {
  const { analyst, holders, ask } = await stage().asked();
  await ask(3);
  expect([analyst, holders[0]].map((party) => party.last('ended').cause)).toEqual([
    'out-of-step',
    'out-of-step',
  ]);
});

it('names a run afresh when an ended one is opened again', async () => {
  const { asked, open } = stage();
  const { analyst, holders, run } = await asked();
  await analyst.say({ type: 'finish' });
  await open();
  expect(holders[0].last('invite').run).not.toBe(run);
});

it('admits a key only in its own role and federation', async () => {
  const other = { ...cast.federation, name: 'other', holders: cast.federation.holders.slice(0, 2) };
  const { dial, relay, open } = stage([cast.federation, other]);
  const refusalOf = async (...how) => (await dial(...how)).last('refused')?.cause;
  expect(await refusalOf(cast.holders[0], 'analyst')).toBe('key');
  expect(await refusalOf(cast.analyst, 'holder')).toBe('key');
  expect(await refusalOf(cast.aggregator, 'holder')).toBe('key');
  expect(await refusalOf(cast.aggregator, 'analyst')).toBe('key');
  expect(await refusalOf(cast.aggregator, 'probe')).toBeUndefined();
  expect(await refusalOf(cast.holders[2], 'holder', other)).toBe('key');
  expect(await refusalOf(cast.holders[2], 'holder', { ...other, name: 'third' })).toBe('federation');

  const elsewhere = await dial(cast.holders[0], 'holder', other);
  await open();
  expect(elsewhere.heard.map(({ type }) => type)).toEqual(['welcome']);
  expect(relay.status.rooms).toMatchObject([
    { holdersOnline: 0, runsInFlight: 1 },
    { holdersOnline: 1, runsInFlight: 0 },
  ]);
  await elsewhere.say({ type: 'finish' });
  expect(elsewhere.cutOff).toBe(true);
});

it('holds runs, connections and strangers to their limits', async () => {
  const { open, dial, relay, clock } = stage();
  for (let i = 0; i < limits.MAX_RUNS; i++) expect((await open(i)).last('ended')).toBeUndefined();
  expect((await open(99)).last('ended').cause).toBe('busy');
  for (let i = limits.MAX_RUNS + 1; i < limits.MAX_CONNECTIONS_PER_KEY; i++)
    await dial(cast.analyst, 'probe');
  expect((await dial(cast.analyst, 'probe')).last('refused').cause).toBe('busy');

  for (let i = 0; i < limits.MAX_STRANGERS + 50; i++) relay.accept({ listen() {}, close() {} });
  expect(relay.status.strangers).toBe(limits.MAX_STRANGERS);
  expect((await dial(cast.holders[0], 'holder')).last('welcome')).toBeDefined();
  await clock.advance(limits.HANDSHAKE_MS);
  expect(relay.status.strangers).toBe(0);
});

it.each([
  [[{ ...cast.federation, aggregator: { key: cast.analyst.publicKey } }], /is not the aggregator's key/],
  [[cast.federation, cast.federation], /Two federations are called/],
  [[], /at least one federation/],
])('will not start on unfit federations (%#)', (federations, problem) => {
  expect(() => stage(federations)).toThrow(problem);
});

it('gives a connected holder the patience, and one that is away the whole wait', async () => {
  const { asked, clock } = stage();
  const { analyst, holders, contribute } = await asked({ patienceMs: 2000 });
  await contribute([0]);
  holders[1].hangUp();
  await clock.advance(1990);
  expect(holders[0].last('round').attempt).toBe(0);
  await clock.advance(20);
  expect(holders[2].last('ended').cause).toBe('dropped');
  await contribute([0], { attempt: 1 });
  await clock.advance(WAIT_MS - 2100);
  expect(analyst.last('ended')).toBeUndefined();
  await clock.advance(200);
  expect(analyst.last('ended').departures).toMatchObject([
    { holder: 2, cause: 'slow' },
    { holder: 1, cause: 'absent' },
  ]);
});

it('ends the run with which an analyst would take more than its share of memory', async () => {
  // With holder noise the aggregator draws none, which keeps these long rounds quick.
  const federation = { ...cast.federation, noise: 'holders', minHolders: 1 };
  const { dial, open } = stage([federation]);
  const holder = await dial(cast.holders[0], 'holder', federation);
  const segments = [{ length: limits.MAX_BODY_BYTES / 8, noise: { law: 'gaussian', sigma: 3 } }];
  const causes = [];
  for (let i = 0; i < 8; i++) {
    const analyst = await open(i, { waitMs: 0, federation });
    const { run } = holder.last('invite');
    await holder.say({ type: 'offer', run, key: bytes(32), signature: bytes(64) });
    await analyst.say({ type: 'start', run, contentKeys: [bytes(60)] });
    await analyst.say({ type: 'ask', run, round: 1, segments }, bytes(5));
    causes.push(analyst.last('ended')?.cause);
  }
  expect(causes).toEqual([...Array(7).fill(undefined), 'busy']);
});

it('hangs up on a key whose connections together leave too much unread', async () => {
  const { dial, clock } = stage();
  const unread = (wire) => ({ ...wire, queuedBytes: () => 0.4 * limits.MAX_PARTY_BYTES });
  const probes = [];
  for (const key of [cast.analyst, cast.analyst, cast.holders[0], cast.analyst]) {
    probes.push(await dial(key, 'probe', cast.federation, unread));
    await probes.at(-1).say({ type: 'inquire', key: bytes(32), signature: bytes(64) });
  }
  await clock.advance(1);
  expect(probes.map(({ cutOff = false }) => cutOff)).toEqual([false, false, false, true]);
});

describe('given a new federation file', () => {
  const next = { ...cast.federation, holders: cast.federation.holders.slice(0, 2) };

  it('serves the old one until the holders have moved and its runs have ended', async () => {
    const { asked, relay, dial, clock } = stage();
    const { analyst, holders, contribute, millions } = await asked();
    relay.reload([next], cast.aggregator);
    for (const key of cast.holders.slice(0, 2))
      expect((await dial(key, 'holder', next)).last('welcome')).toBeDefined();
    await contribute([0, 1, 2]);
    expect([millions(), relay.status.rooms[0].files]).toEqual([111, 2]);
    await analyst.say({ type: 'finish' });
    await clock.advance(1);
    expect(relay.status.rooms).toMatchObject([{ files: 1, holdersOnline: 2, roundsAnswered: 1 }]);
    expect(holders[2].cutOff).toBe(true);
    expect((await dial(cast.holders[2], 'holder')).last('refused').cause).toBe('federation');
  });

  it('changes nothing if it is bad, can go back, and keeps only so many old ones', async () => {
    const { relay, dial } = stage();
    const holder = await dial(cast.holders[0], 'holder');
    expect(() => relay.reload([next], cast.analyst)).toThrow(/not the aggregator's key/);
    for (const file of [cast.federation, next, cast.federation]) relay.reload([file], cast.aggregator);
    expect([relay.status.rooms[0].files, holder.cutOff]).toEqual([2, undefined]);
    for (let i = 0; i < 20; i++) relay.reload([{ ...next, columns: [{ name: `x${i}` }] }], cast.aggregator);
    expect(relay.status.rooms[0].files).toBe(1 + limits.MAX_FORMER_FILES);
  });
});

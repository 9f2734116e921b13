// A whole holder on a simulated clock, with the real aggregator or with one that floods it.
import { Relay } from '@blindmeans/aggregator/relay';
import { seededRandom } from '@blindmeans/numerics/random';
import { tableSource } from '@blindmeans/privacy/holder';
import { Channel } from '@blindmeans/protocol/channel';
import { pack } from '@blindmeans/protocol/encoding';
import { generateKey } from '@blindmeans/protocol/identity';
import { MAX_SMALL_MESSAGE_BYTES } from '@blindmeans/protocol/limits';
import { membersOf } from '@blindmeans/protocol/members';
import { encodeMessage } from '@blindmeans/protocol/messages';
import { encodedTable } from '@blindmeans/table/encoded';
import { nodePrimitives as primitives } from '@blindmeans/transport/node-primitives';
import { RELEASE } from '@blindmeans/transport/release';
import { describe, expect, it } from 'vitest';
import { FakeClock } from '../../../simulation/src/faults/fake-clock.ts';
import { castOf } from '../../../simulation/src/federation/cast.ts';
import { wirePair } from '../../../simulation/src/federation/memory-wire.ts';
import { AnalystKeys } from '../analyst/analyst-keys.ts';
import { analystSite } from '../analyst/analyst-site.ts';
import { askStatus } from '../connection/status.ts';
import { Ledger } from '../ledger/ledger.ts';
import { Holder } from './holder.ts';
import { Inbox } from './inbox.ts';
import { sealedStanding } from './standing.ts';

const columns = ['secret', 'age', 'weight'].map((name) => ({ name, min: 0, max: 100 }));
const cast = castOf(['north', 'south'], { columns, minHolders: 1 }, seededRandom(1));
const members = membersOf(cast.federation);
const pure = (epsilon) => ({ epsilon, delta: 0, accounting: { kind: 'pure' } });

function stage() {
  const clock = new FakeClock();
  const platform = { clock, random: seededRandom(2), primitives };
  const world = { clock, platform, warnings: [], events: [] };
  const log = { info() {}, warn: (_, message) => world.warnings.push(message) };
  world.server = new Relay({
    federations: [cast.federation],
    key: cast.aggregator,
    platform,
    log,
    noise: () => seededRandom(3),
  });
  const dial = async () => {
    const [near, far] = wirePair((arrive) => clock.after(1, arrive));
    world.server.accept(far);
    return near;
  };
  const caller = { platform, members, dial };
  const finish = async (work) => {
    let isDone = false;
    const watched = work.finally(() => (isDone = true));
    watched.catch(() => {});
    await clock.advance(600_000, () => isDone);
    return watched;
  };
  return Object.assign(world, {
    finish,
    start: async ({ rationing, ...setup } = {}) => {
      const holder = new Holder({
        ...caller,
        key: cast.holders[0],
        source: tableSource(encodedTable(columns, [[1, 2, 3]])),
        ledger: new Ledger({ budget: 1000, budgetDelta: 0 }, [], async () => {}, rationing),
        record: async (event) => void world.events.push(event),
        log,
        ...setup,
      });
      await finish(holder.connected);
      return holder;
    },
    open: (opening = {}, wishes = {}) =>
      finish(
        analystSite(caller, cast.analyst, 0, wishes).open({
          mechanism: 'test',
          budget: pure(1),
          columns: [1],
          ...opening,
        }),
      ),
    count: async (run, share = 0.1) =>
      (await finish(run.curator.measure([{ query: { kind: 'count' }, share }], { stage: 'count' })))[0]
        .values[0],
    status: (key = cast.analyst) => finish(askStatus(caller, key)),
  });
}

it('serves, and filters by, the columns that it has, without those that it bars', async () => {
  const { start, open, count } = stage();
  const table = encodedTable(
    [columns[2], columns[1]],
    [
      [80, 30],
      [30, 60],
    ],
    [5, 70],
  );
  await start({ source: tableSource(table), policy: { allowedColumns: ['age', 'weight'] } });
  const young = { budget: pure(500), edition: 2, where: [{ column: 1, low: 0, high: 40 }] };
  expect(await count(await open(young), 1)).toBeCloseTo(5, 0);
  await expect(open({ ...young, where: [{ column: 0, low: 0, high: 1 }] })).rejects.toThrow(
    /does not allow the columns: secret/,
  );
  await expect(start({ source: tableSource(table) })).rejects.toThrow(/"secret" is not/);
});

it('keeps a run on the rows that it began with, and gives the next run the new ones', async () => {
  const { start, open, count } = stage();
  const holder = await start();
  const first = await open({ budget: pure(500) });
  holder.replaceSource(tableSource(encodedTable(columns, [[1, 2, 3]], [9])));
  expect(await count(first, 1)).toBeCloseTo(1, 0);
  expect(await count(await open({ budget: pure(500) }), 1)).toBeCloseTo(9, 0);
});

it('shows an approver the purpose, and keeps its decisions', async () => {
  const { start, open, count, events } = stage();
  await start({ policy: { approve: ({ purpose }) => purpose === 'a good  one' } });
  await count(await open({}, { purpose: 'a good\u202e\none' }));
  await expect(open({}, { purpose: 'another' })).rejects.toThrow(/did not approve/);
  expect(events).toMatchObject([
    { event: 'approved', analyst: 'analyst', columns: ['age'] },
    { event: 'charged', purpose: 'a good  one', approved: expect.any(String) },
    { event: 'refused', purpose: 'another', reason: 'The holder did not approve the run.' },
  ]);
  expect(() => open({}, { purpose: 'x'.repeat(1001) })).toThrow(/at most 1000 characters/);
});

it('refuses the round after the last that its ε buys', async () => {
  const { start, open, count } = stage();
  await start({ ledger: { reserve: () => ({ rounds: 2, charge: async () => {}, release() {} }) } });
  const run = await open();
  await count(run);
  await count(run);
  await expect(count(run)).rejects.toThrow(
    'north refused: This holder allows a run of this epsilon 2 rounds.',
  );
});

it('answers on the same beat however long the work took, if it fits in one', async () => {
  const timesOf = async (tickMs) => {
    const times = [];
    for (const workMs of [3, 40, 190]) {
      const { start, open, count, clock } = stage();
      const aggregate = () => clock.sleep(workMs).then(() => Float64Array.of(1));
      await start({ tickMs, source: { columns, snapshot: async () => ({ aggregate, close() {} }) } });
      await count(await open());
      times.push(clock.now);
    }
    return new Set(times).size;
  };
  expect([await timesOf(undefined), await timesOf(200)]).toEqual([3, 1]);
});

it('stands by when another agent takes its key, and returns when that one has gone', async () => {
  const { start, clock, warnings } = stage();
  const [first, second] = [await start(), await start()];
  await clock.advance(120_000);
  expect(warnings).toEqual([
    expect.stringMatching(/two agents share its key/),
    expect.stringMatching(/stands by/),
  ]);
  expect([first.offline === undefined, second.offline]).toEqual([false, undefined]);
  void second.close();
  expect(await clock.advance(16_000, () => first.offline === undefined)).toBe(true);
});

describe('asked for its standing', () => {
  it("gives the asker's own share, and reads no row", async () => {
    const { start, open, count, status } = stage();
    const rationing = { analystBudgets: [{ analyst: 'analyst', budget: 2.5 }] };
    const holder = await start({ rationing, policy: { allowedColumns: ['age'], maxEpsilonPerRun: 2 } });
    await count(await open());
    holder.replaceSource({ columns, snapshot: () => expect.unreachable() });
    holder.turnAway('On holiday.');
    expect((await status()).holders).toEqual([
      {
        name: 'north',
        online: true,
        version: RELEASE,
        columns: ['age'],
        budgetLeft: 1.5,
        budgetDeltaLeft: 0,
        maxEpsilon: 2,
        asksApproval: false,
        accepting: false,
        note: 'On holiday.',
      },
      { name: 'south', online: false, version: null, columns: null, budgetLeft: null, budgetDeltaLeft: null },
    ]);
    expect((await status(cast.holders[1])).holders[0].budgetLeft).toBe(999);
    expect((await status(cast.aggregator)).holders[0]).toMatchObject({ online: true, budgetLeft: null });
    await expect(status(generateKey())).rejects.toThrow(/not a party/);
  });

  it("says nothing to an aggregator that asks in an analyst's name", () => {
    const key = primitives.exchanger(new Uint8Array(32).fill(1)).publicKey;
    const known = {
      ...stage(),
      members,
      holder: 0,
      identity: cast.holders[0].identity(primitives),
      policy: {},
    };
    const ledger = { leftFor: () => ({ epsilon: 1, delta: 0 }) };
    expect(
      sealedStanding({ ...known, ledger }, { asker: 0, key, signature: new Uint8Array(64) }),
    ).toHaveLength(0);
  });
});

describe('flooded by its aggregator', () => {
  it('holds one waiting message of each kind', () => {
    const inbox = new Inbox();
    for (let round = 1; round <= 1000; round++)
      for (const type of ['invite', 'begin', 'result', 'round']) inbox.put({ type, round }, 10);
    expect(inbox.bytes).toBe(30);
    expect([1, 2, 3, 4].map(() => inbox.take())).toEqual([
      ...['invite', 'begin', 'round'].map((type) => ({ type, round: 1000 })),
      undefined,
    ]);
  });

  it('keeps one run for an invitation that is replayed, and hangs up on a padded one', async () => {
    const world = stage();
    const { platform, clock, warnings } = world;
    let channel;
    const say = (header, body) => channel.send(...encodeMessage(header, body));
    world.server = {
      accept(wire) {
        const own = cast.aggregator.identity(primitives).exchanger;
        channel = new Channel(
          wire,
          platform,
          { own },
          {
            secured: () => say({ type: 'welcome', runs: [], online: [] }),
            message: () => channel.admit(),
            broken() {},
          },
        );
      },
    };
    const holder = await world.start({ policy: { approve: () => new Promise(() => {}) } });
    const analyst = { platform, members, analyst: 0, identity: cast.analyst.identity(primitives) };
    const { key, signature, invitations } = new AnalystKeys(
      analyst,
      pack({ mechanism: 'test', budget: pure(1), columns: [1] }),
    ).open(0);
    const invite = (i) => ({
      type: 'invite',
      run: String(i).repeat(32),
      analyst: 0,
      key,
      signature,
      waitMs: 0,
      invitation: invitations[0],
    });
    for (let i = 0; i < 9; i++) say(invite(i));
    await clock.advance(10);
    expect([holder.runsInFlight, warnings]).toEqual([1, []]);
    say(invite(9), new Uint8Array(MAX_SMALL_MESSAGE_BYTES));
    await clock.advance(10);
    expect(warnings).toEqual([expect.stringMatching(/invite is over the limit/)]);
  });
});

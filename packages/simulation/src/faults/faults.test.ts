import { describe, expect, it } from 'vitest';
import { play } from './play.ts';
import { Referee } from './referee.ts';
import { scheduleOf } from './schedule.ts';

const calm = {
  seed: 1,
  holders: 3,
  minHolders: 2,
  noise: 'aggregator',
  affordable: 1,
  runs: [{ startMs: 1000, rounds: 3 }],
  faults: [],
};

/** The steps of `calm`: 15 to connect, 22 to open, 17 for the round with the ledger's write, 11 for each other. */
const IN_ROUND_TWO = 55;

async function runsOf(changes) {
  const outcome = await play({ ...calm, ...changes });
  expect(outcome.violations).toEqual([]);
  expect(outcome.struck).toHaveLength(changes.faults?.length ?? 0);
  return outcome.runs;
}

it('keeps every promise over the first seeded schedules', async () => {
  const endings = new Set();
  for (let seed = 1; seed <= 40; seed++) {
    const { violations, runs } = await play(scheduleOf(seed));
    expect(violations, `seed ${seed}`).toEqual([]);
    for (const { ending } of runs) endings.add(ending);
  }
  expect(endings).toEqual(new Set(['complete', 'failed', 'interrupted']));
});

it('plays a seed the same way twice', async () => {
  expect(await play(scheduleOf(3))).toEqual(await play(scheduleOf(3)));
});

it('comes to the same outcomes on the stand-in ciphers as on the real ones', async () => {
  for (let seed = 41; seed <= 50; seed++)
    expect(await play(scheduleOf(seed), 'stand-in'), `seed ${seed}`).toEqual(await play(scheduleOf(seed)));
});

it('loses no holder to one broken connection, at whichever step', async () => {
  const small = { holders: 2, runs: [{ startMs: 1000, rounds: 1 }] };
  const { steps } = await play({ ...calm, ...small });
  for (let step = 10; step < steps; step++) {
    const faults = [{ step, kind: step % 2 ? 'cut' : 'drop', ms: 0 }];
    expect(await runsOf({ ...small, faults }), `step ${step}`).toEqual([{ ending: 'complete', rounds: 1 }]);
  }
});

describe('in the middle of a round', () => {
  const strike = (kind, victim, ms) => [{ step: IN_ROUND_TWO, kind, victim, ms }];

  it.each([
    ['kill', 300],
    ['power-cut', 70_000],
    ['stop', 70_000],
  ])('goes on without a holder after a %s', async (kind, ms) => {
    expect(await runsOf({ faults: strike(kind, 1, ms) })).toEqual([
      { ending: 'complete', rounds: 3, dropped: [{ holder: 'holder 1', round: 2 }] },
    ]);
  });

  it.each(['aggregator', 'holders'])(
    'fails, naming the holder, if all are needed (%s noise)',
    async (noise) => {
      const [{ rounds, error }] = await runsOf({ noise, minHolders: 3, faults: strike('kill', 1, 300) });
      expect(rounds).toBe(1);
      expect(error).toBe(
        'The run needs every holder, but holder 1 restarted, and so lost the keys of the run.',
      );
    },
  );

  it('fails cleanly when the aggregator restarts', async () => {
    const [{ error }] = await runsOf({ faults: strike('kill', 'aggregator', 4000) });
    expect(error).toMatch(/aggregator has lost the run/);
  });

  it('gives up on an aggregator that stays away', async () => {
    const [{ error }] = await runsOf({ faults: strike('kill', 'aggregator', 70_000) });
    expect(error).toMatch(/^Gave up after 30 s/);
  });
});

it('recovers when an aggregator is killed while it shuts down', async () => {
  expect((await play(scheduleOf(699))).violations).toEqual([]);
});

it("does not hang when a delayed message lets an analyst's dead connection take its run back", async () => {
  const faults = [
    { step: 4, kind: 'cut', ms: 0 },
    { step: 20, kind: 'power-cut', victim: 1, ms: 33_000 },
    { step: 34, kind: 'drop', ms: 0 },
    { step: 39, kind: 'duplicate', ms: 0 },
    { step: 40, kind: 'delay', ms: 12_000 },
    { step: 53, kind: 'drop', ms: 0 },
  ];
  const runs = [
    { startMs: 1000, rounds: 1 },
    { startMs: 30, rounds: 4 },
  ];
  expect(await runsOf({ seed: 36_726, minHolders: 3, affordable: 2, runs, faults })).toMatchObject([
    { ending: 'complete' },
    { ending: 'complete' },
  ]);
});

it('waits for an aggregator and a holder that start after the analyst', async () => {
  const faults = [
    { step: 0, kind: 'kill', victim: 2, ms: 29_000 },
    { step: 1, kind: 'kill', victim: 'aggregator', ms: 12_000 },
  ];
  expect(await runsOf({ minHolders: 3, faults })).toEqual([{ ending: 'complete', rounds: 3 }]);
});

it('frees the budget of a run whose analyst died before its first round', async () => {
  const runs = [calm.runs[0], { startMs: 7000, rounds: 1 }];
  const outcomes = await runsOf({ runs, faults: [{ step: 27, kind: 'kill', victim: 'analyst', ms: 0 }] });
  expect(outcomes.map(({ ending }) => ending)).toEqual(['interrupted', 'complete']);
});

it('does not let runs in flight overspend together', async () => {
  const outcomes = await runsOf({ minHolders: 3, runs: [calm.runs[0], { startMs: 1030, rounds: 1 }] });
  expect(outcomes.map(({ ending }) => ending)).toEqual(['complete', 'failed']);
  expect(outcomes[1].error).toMatch(/refused: The run needs epsilon 1, but 0.5 of the budget of 1.5 is left/);
});

describe('when a disk fails', () => {
  const runs = [1000, 10_000, 20_000, 80_000].map((startMs) => ({ startMs, rounds: 1 }));
  const endings = async (fault, affordable) =>
    (await runsOf({ minHolders: 3, affordable, runs, faults: [{ step: 0, disk: 1, ...fault }] })).map(
      ({ ending, error }) => error?.replace(/.*refused: /, '').slice(0, 36) ?? ending,
    );
  const UNWRITABLE = 'The agent could not write its ledger';

  it('refuses runs at no cost to anyone while it is full, so a budget of one run is still there', async () => {
    expect(await endings({ kind: 'disk-full', ms: 70_000 }, 1)).toEqual([
      ...Array(3).fill(UNWRITABLE),
      'complete',
    ]);
  });

  it('loses one run to a failed write, and serves the next without a restart', async () => {
    expect(await endings({ kind: 'write-error', ms: 0 }, 4)).toEqual([
      UNWRITABLE,
      ...Array(3).fill('complete'),
    ]);
  });
});

it('has a referee that notices each broken promise', () => {
  const referee = new Referee();
  const message = (run, byte) => ({ run, round: 1, attempt: 0, body: Uint8Array.of(byte) });
  for (const byte of [1, 2]) {
    referee.masked(0, Uint8Array.of(7));
    referee.contributed(0, message('a', byte), { charges: 1, affordable: 1 });
    referee.answered(message('a', byte));
  }
  referee.contributed(0, message('b', 1), { charges: 1, affordable: 1 });
  referee.contributed(1, message('b', 1), { charges: 2, affordable: 1 });
  referee.invited('c', 5);
  referee.offered(0, 'c', (time) => time >= 5);
  expect(referee.violations.join()).toMatch(
    /mask twice.*two different contributions.*two different answers.*not in its ledger.*overspent.*disk was full/,
  );
});

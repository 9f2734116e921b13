// Plays one schedule. A run may succeed or fail; what may not happen is a wrong sum, an unclean error, a hang,
// an overspend, a reused mask, a round answered twice, a run accepted on a full disk, a ledger that will not open
// again, or a federation that does not recover afterwards.
import { analystSite } from '@blindmeans/client/analyst/analyst-site';
import type { Result } from '@blindmeans/engine/result';
import type { OpenRun } from '@blindmeans/engine/site';
import { RunError, messageOf } from '@blindmeans/errors/index';
import { ProtocolError } from '@blindmeans/protocol/protocol-error';
import type { Ciphers } from './company.ts';
import { Process } from './network.ts';
import { noiseRemover, oneHotQuery } from './one-hot.ts';
import type { Referee } from './referee.ts';
import type { Fault, Schedule } from './schedule.ts';
import { RECOVERY_EPSILON, World } from './world.ts';

/** Far longer than six faults can hold a run up, and far shorter than the deadline on a step. */
const HANG_MS = 900_000;
/** Longer than any party stays down. */
const DOWNTIME_MS = 75_000;

export interface RunOutcome {
  readonly ending: 'complete' | 'failed' | 'interrupted';
  readonly rounds: number;
  readonly dropped?: Result['dropped'];
  readonly error?: string;
}

export interface Outcome {
  readonly violations: readonly string[];
  /** In the schedule's order. */
  readonly runs: readonly RunOutcome[];
  readonly steps: number;
  readonly struck: readonly Fault[];
  readonly seen: Referee['seen'];
}

export async function play(schedule: Schedule, ciphers: Ciphers = 'real'): Promise<Outcome> {
  const world = new World(schedule, ciphers);
  const { clock, referee } = world;
  const finish = async <T>(work: Promise<T>, what: string): Promise<T | undefined> => {
    let done: { value: T } | undefined;
    void work.then((value) => (done = { value }));
    referee.require(await clock.advance(HANG_MS, () => done !== undefined), `${what} hung.`);
    return done?.value;
  };

  const planned = schedule.runs.map(async ({ startMs, rounds }) => {
    await clock.sleep(startMs);
    return analyse(world, schedule, rounds, 1);
  });
  const runs = (await finish(Promise.all(planned), 'A run')) ?? [];
  const { steps } = world;

  world.calm();
  await clock.advance(DOWNTIME_MS);
  const settled = await clock.advance(HANG_MS, () => world.idle && world.allConnected);
  referee.require(settled, 'A party never came back, or never let go of a run.');
  const last = await finish(analyse(world, schedule, 1, RECOVERY_EPSILON), 'The run after the faults');
  referee.require(
    last?.ending === 'complete' && !last.dropped,
    `The run after the faults failed: ${last?.error}`,
  );

  await finish(world.close(), 'Shutting down');
  await clock.advance(DOWNTIME_MS);
  referee.require(clock.pending === 0, 'A timer outlived its party.');
  return { violations: referee.violations, runs, steps, struck: world.struck, seen: referee.seen };
}

/** One analyst's process, from opening a run to closing it. Never rejects. */
async function analyse(
  world: World,
  schedule: Schedule,
  rounds: number,
  epsilon: number,
): Promise<RunOutcome> {
  const life = { process: new Process(world.clock), party: new AbortController() };
  const { signal } = life.party;
  const site = analystSite(world.callerFor(life.process), world.cast.analyst, undefined, {
    patienceMs: schedule.patienceMs,
  });
  const budget = { epsilon, delta: 0, accounting: { kind: 'pure' } } as const;
  let run: OpenRun | undefined;
  let answered = 0;
  world.analysts.add(life);
  try {
    run = await site.open({ mechanism: 'one-hot', budget, columns: [0], signal });
    checkAnswers(world, schedule, run);
    for (; answered < rounds; answered++) {
      const query = oneHotQuery(schedule.holders, answered + 1);
      await run.curator.measure([{ query, share: 1 / rounds }], { stage: 'one-hot' });
    }
    // Holders save a result without reading it.
    await run.close({ version: 1 } as Result);
    return { ending: 'complete', rounds, dropped: run.participants().dropped };
  } catch (error) {
    await run?.close();
    if (signal.aborted) return { ending: 'interrupted', rounds: answered };
    const clean = error instanceof RunError && !(error instanceof ProtocolError);
    world.referee.require(clean, `A run ended in an unclean error: ${messageOf(error)}`);
    return { ending: 'failed', rounds: answered, error: messageOf(error) };
  } finally {
    world.analysts.delete(life);
  }
}

/** Each answer must be exactly the noise plus the rows of those holders that the analyst is told were in it. */
function checkAnswers({ cast: { federation }, referee }: World, schedule: Schedule, run: OpenRun): void {
  const withoutNoise = noiseRemover(schedule.seed, federation);
  let number = 0;
  run.meter.onRound = (round) => {
    const out = new Set(run.participants().dropped?.map(({ holder }) => holder));
    const present = federation.holders.map(({ name }) => (out.has(name) ? 0 : 1));
    const expected = [...Array<number>(number++ * present.length).fill(0), ...present].join(' ');
    const actual = withoutNoise(round).join(' ');
    referee.require(actual === expected, `Round ${number} summed to ${actual}, not ${expected}.`);
    referee.require(
      present.length - out.size >= federation.minHolders,
      `Round ${number} had too few holders.`,
    );
  };
}

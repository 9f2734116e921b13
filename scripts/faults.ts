// Plays seeded fault schedules: `tsx scripts/faults.ts [COUNT] [FIRST SEED] [--stand-in-ciphers]`.
// Exits 1 if a promise is broken. SIGINT or SIGTERM ends it early, with the count so far.
import { setImmediate } from 'node:timers/promises';
import { play } from '../packages/simulation/src/faults/play.ts';
import { scheduleOf } from '../packages/simulation/src/faults/schedule.ts';

const STAND_IN = '--stand-in-ciphers';
const args = process.argv.slice(2);
const ciphers = args.includes(STAND_IN) ? 'stand-in' : 'real';
const [count = 1000, first = 1] = args.filter((arg) => arg !== STAND_IN).map(Number);
if (!(Number.isInteger(count) && count > 0 && Number.isInteger(first))) {
  console.error(`Usage: faults.ts [COUNT] [FIRST SEED] [${STAND_IN}]`);
  process.exit(2);
}
let isStopped = false;
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => (isStopped = true));

const tally = new Map<string, number>();
const add = (name: string, amount = 1): void => void tally.set(name, (tally.get(name) ?? 0) + amount);
let [played, broken] = [0, 0];
for (let seed = first; played < count && !isStopped; seed++) {
  const schedule = scheduleOf(seed);
  const { violations, runs, struck, seen } = await play(schedule, ciphers);
  if (++played % 5000 === 0) console.error(`${played} played, ${broken} with a broken promise.`);
  // A schedule never leaves the queue of ticks, and signals are heard only outside it.
  await setImmediate();
  for (const { kind } of struck) add(`faults: ${kind}`);
  for (const { ending, dropped } of runs) add(`runs: ${ending}${dropped ? ', without some holder' : ''}`);
  add(
    'rounds: answered',
    runs.reduce((sum, run) => sum + run.rounds, 0),
  );
  add('rounds: retried', seen.retriedRounds);
  add('resent: contributions', seen.resentContributions);
  add('resent: answers', seen.repeatedAnswers);
  add('ledger writes: failed', seen.failedWrites);
  if (violations.length === 0) continue;
  broken++;
  console.error(`Seed ${seed}: ${violations.join(' ')}\n${JSON.stringify(schedule)}`);
}
for (const name of [...tally.keys()].sort()) console.log(`${String(tally.get(name)).padStart(7)}  ${name}`);
console.log(`${played} fault schedules on ${ciphers} ciphers, ${broken} with a broken promise.`);
process.exitCode = broken > 0 ? 1 : 0;

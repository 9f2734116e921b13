import { appendFileSync, cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { diskAt } from './disk.ts';
import { History, readHistory } from './history.ts';
import { openStateFolder, readLedger } from './state-folder.ts';
import { timelineOf } from './timeline.ts';

const refusal = (analyst, n) => ({
  time: `t${n}`,
  event: 'refused',
  federation: 'f',
  analyst,
  mechanism: 'm',
  columns: [],
  epsilon: n,
  delta: 0,
});

function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'blindmeans-history-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

it('reads a stored folder with a head and a history', async () => {
  const folder = scratch();
  cpSync(fileURLToPath(new URL('fixtures/with-history', import.meta.url)), folder, { recursive: true });
  const report = await readLedger(folder);
  expect(report).toMatchObject({
    budget: 4,
    spent: 1,
    paused: true,
    runs: [{ purpose: 'Étude', where: ['age=30:39'] }],
  });
  expect(timelineOf(report).map(({ event, detail }) => [event, detail].join(' ').trim())).toEqual([
    'capped Caps: research ε = 2.',
    'approved',
    'charged',
    'refused The holder did not approve the run.',
    'paused',
    'budget The budget became ε = 4, δ = 0.00001.',
  ]);
});

it("keeps each analyst's latest lines, counts the rest, and loses nobody else's to a flood", async () => {
  const disk = diskAt(scratch());
  const history = new History(disk, [], false, 3);
  await history.record(refusal('quiet', 0));
  await history.record({ time: 't0', event: 'paused' });
  for (let n = 1; n <= 13; n++) await history.record(refusal('loud', n));
  expect(await readHistory(disk)).toMatchObject([
    { event: 'omitted', analyst: 'loud', count: 9, time: 't9' },
    { analyst: 'quiet' },
    { event: 'paused' },
    ...[10, 11, 12, 13].map((epsilon) => ({ epsilon })),
  ]);
});

it('remembers a pause, also after a torn line', async () => {
  const [folder, allowances] = [scratch(), { budget: 1, budgetDelta: 0 }];
  for (const [wasPaused, event] of [
    [false, 'paused'],
    [true, 'resumed'],
    [false, 'paused'],
  ]) {
    const state = await openStateFolder(folder, allowances);
    expect(state.wasPaused).toBe(wasPaused);
    await state.record({ time: 't', event });
    await state.close();
    appendFileSync(join(folder, 'history.jsonl'), '{"time":"t","ev');
  }
});

import { expect, it } from 'vitest';
import { FakeClock } from '../../../simulation/src/faults/fake-clock.ts';
import { Ticker } from './ticker.ts';

it('lets go on the next beat, in order, and at once when it is stopped', async () => {
  const [clock, seen] = [new FakeClock(), []];
  const ticker = new Ticker(clock, 100);
  for (const at of [0, 1, 99, 101, 450])
    clock.after(at, () => ticker.onNext(() => seen.push(`${at} at ${clock.now}`)));
  await clock.advance(460);
  ticker.stop();
  expect(seen).toEqual(['0 at 100', '1 at 100', '99 at 100', '101 at 200', '450 at 460']);
  expect(clock.pending).toBe(0);
});

it('skips a beat that work has held up, rather than show when the work ended', () => {
  let [now, timer, releasedAt] = [0, undefined, undefined];
  const clock = { time: () => now, after: (ms, action) => ((timer = { at: now + ms, action }), () => {}) };
  new Ticker(clock, 100).onNext(() => (releasedAt = now));
  for (const firedAt of [99.5, 237, 301]) {
    expect(releasedAt).toBeUndefined();
    now = firedAt;
    timer.action();
  }
  expect([timer.at, releasedAt]).toEqual([300, 301]);
});

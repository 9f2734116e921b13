import { seededRandom } from '@blindmeans/numerics/random';
import { nodePrimitives as primitives } from '@blindmeans/transport/node-primitives';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FakeClock } from '../../simulation/src/faults/fake-clock.ts';
import { wirePair } from '../../simulation/src/federation/memory-wire.ts';
import { Channel } from './channel.ts';
import {
  HANDSHAKE_MS,
  MAX_BODY_BYTES,
  MAX_FRAME_BYTES,
  MAX_HEADER_BYTES,
  MAX_HELLO_BYTES,
} from './limits.ts';

const random = seededRandom(1);
const [caller, server, stranger] = [0, 1, 2].map(() => primitives.exchanger(random.bytes(32)));

/** End 0 dials end 1. `meddle` turns each frame from end 0 into the frames that arrive. */
async function connect({ pinned = server.publicKey, admit = true, meddle = (frame) => [frame] } = {}) {
  const clock = new FakeClock();
  const platform = { clock, random, primitives };
  const wires = wirePair((arrive) => clock.after(1, arrive));
  const line = { meddle, frames: [], clock };
  const tampered = {
    ...wires[0],
    send(frame) {
      line.frames.push(frame);
      for (const each of line.meddle(frame)) wires[0].send(each);
    },
  };
  line.ends = [tampered, wires[1]].map((wire, side) => {
    const end = { messages: [] };
    end.channel = new Channel(wire, platform, side ? { own: server } : { own: caller, remoteKey: pinned }, {
      secured(key) {
        end.remoteKey = Uint8Array.from(key);
        if (admit) end.channel.admit();
      },
      message: (bytes) => end.messages.push(Buffer.from(bytes)),
      broken: (why) => (end.broken = why),
    });
    return end;
  });
  await clock.advance(10);
  return line;
}

it("proves each end's key, and carries messages of any length unread", async () => {
  const { ends, clock, frames } = await connect();
  expect(ends.map((end) => end.remoteKey)).toEqual(
    [server, caller].map((key) => Uint8Array.from(key.publicKey)),
  );
  const sent = [1, 65_517, 65_518, 65_519, 131_036, 200_000].map((length) => Buffer.alloc(length, 'secret'));
  for (const message of sent) ends[0].channel.send(message.subarray(0, 7), message.subarray(7));
  await clock.advance(10);
  expect(ends[1].messages.map((message, i) => message.equals(sent[i]))).toEqual(sent.map(() => true));
  expect(Math.max(...frames.map((frame) => frame.length))).toBe(MAX_FRAME_BYTES);
  for (const secret of ['secret', caller.publicKey])
    expect(Buffer.concat(frames).includes(secret)).toBe(false);
});

it('tells a wrong aggregator key from another version', async () => {
  const wrongKey = await connect({ pinned: stranger.publicKey });
  expect(wrongKey.ends.map((end) => end.broken.cause)).toEqual(['handshake', 'handshake']);
  const newer = await connect({ meddle: (frame) => [Uint8Array.of(2, ...frame.subarray(1))] });
  expect(newer.ends.map((end) => end.broken.theirs)).toEqual([1, 2]);
});

it('gains nothing from a recorded connection', async () => {
  const first = await connect();
  first.ends[0].channel.send(Uint8Array.of(1));
  const recording = [...first.frames];
  const replay = await connect({ meddle: () => recording.splice(0) });
  expect(replay.ends[1]).toMatchObject({ messages: [], broken: { cause: 'invalid' } });
  expect(replay.ends[1].remoteKey).toBeUndefined();
});

it('delivers only what was sent, in order, whatever is done to a frame', async () => {
  const damage = fc.oneof(
    fc.constant(() => []),
    fc.constant((frame) => [frame, frame]),
    fc.nat(25).map((length) => (frame) => [frame.subarray(0, length % frame.length)]),
    fc
      .nat()
      .map((bit) => (frame) => [
        frame.map((byte, i) => (i === bit % frame.length ? byte ^ (1 << (bit % 8)) : byte)),
      ]),
    fc.uint8Array({ maxLength: 80 }).map((noise) => () => [noise]),
  );
  await fc.assert(
    fc.asyncProperty(fc.nat(4), damage, async (victim, change) => {
      let count = 0;
      const { ends, clock } = await connect({
        meddle: (frame) => (count++ === victim ? change(frame) : [frame]),
      });
      for (const byte of [0, 1, 2, 3]) ends[0].channel.send(Uint8Array.of(byte));
      await clock.advance(HANDSHAKE_MS);
      const received = ends[1].messages.map(([byte]) => byte);
      expect(received).toEqual([0, 1, 2].slice(0, received.length));
      expect(ends.every((end) => end.broken)).toBe(true);
    }),
    { seed: 1, numRuns: 150 },
  );
});

it('gives a stranger little memory and little time', async () => {
  const greedy = await connect({ admit: false });
  greedy.ends[0].channel.send(new Uint8Array(MAX_HELLO_BYTES + 1));
  await greedy.clock.advance(10);
  expect(greedy.ends[1].broken.detail).toMatch(/over the limit of 4096 bytes/);

  const idle = await connect({ admit: false });
  await idle.clock.advance(HANDSHAKE_MS);
  expect(idle.ends[1].broken).toEqual({ cause: 'slow' });
});

it('hangs up on a message past the limit', async () => {
  const { ends, clock } = await connect();
  ends[0].channel.send(new Uint8Array(MAX_HEADER_BYTES + MAX_BODY_BYTES + 1));
  await clock.advance(10);
  expect(ends[1]).toMatchObject({
    messages: [],
    broken: { detail: expect.stringMatching(/over the limit/) },
  });
});

it('stays up while idle, and notices silence', async () => {
  const line = await connect();
  await line.clock.advance(600_000);
  expect(line.ends.some((end) => end.broken)).toBe(false);
  line.meddle = () => [];
  await line.clock.advance(40_000);
  expect(line.ends[1].broken).toEqual({ cause: 'silent' });
  expect(line.clock.pending).toBe(0);
});

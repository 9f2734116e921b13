// The real parties, given the vectors' secrets, must send the vectors' bytes.
import { Relay } from '@blindmeans/aggregator/relay';
import { tableSource } from '@blindmeans/privacy/holder';
import { parseFederation } from '@blindmeans/protocol/federation';
import { PrivateKey } from '@blindmeans/protocol/identity';
import { HEARTBEAT_MS } from '@blindmeans/protocol/limits';
import { membersOf } from '@blindmeans/protocol/members';
import { HEADERS, decodeMessage, encodeMessage } from '@blindmeans/protocol/messages';
import { encodedTable } from '@blindmeans/table/encoded';
import { nodePrimitives } from '@blindmeans/transport/node-primitives';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { describe, expect, it } from 'vitest';
import { portablePrimitives } from '../../protocol/src/portable-primitives.ts';
import { readVectors, scripted } from '../../protocol/src/vectors.fixture.ts';
import { FakeClock } from '../../simulation/src/faults/fake-clock.ts';
import { wirePair } from '../../simulation/src/federation/memory-wire.ts';
import { HolderRun } from './agent/holder-run.ts';
import { AnalystKeys } from './analyst/analyst-keys.ts';
import { Link } from './connection/link.ts';
import { Ledger } from './ledger/ledger.ts';

const vectors = readVectors('run');
const federation = parseFederation(vectors.federation, 'The vectors');
const members = membersOf(federation);
const keyOf = ({ seed }) => new PrivateKey(hexToBytes(seed));
const hexOf = (header, body) => encodeMessage(header, body).map(bytesToHex).join('');

describe.each([
  ['noble', portablePrimitives],
  ['Node', nodePrimitives],
])("on %s's primitives", (_, primitives) => {
  it('a connection has the frames of the vectors', async () => {
    const { caller, aggregator, frames } = readVectors('connection');
    const clock = new FakeClock();
    const platformOf = ({ ephemeral }) => ({ clock, primitives, random: scripted([ephemeral]) });
    const sent = [];
    const [near, far] = wirePair((arrive, from, frame) => {
      sent.push({ from: from ? 'aggregator' : 'caller', frame: bytesToHex(frame) });
      clock.after(1, arrive);
    });
    new Relay({ federations: [federation], key: keyOf(aggregator), platform: platformOf(aggregator) }).accept(
      far,
    );
    const own = keyOf(caller).identity(primitives).exchanger;
    const welcomes = [];
    new Link({ platform: platformOf(caller), members, dial: async () => near }, 'holder', own, {
      up: (welcome) => welcomes.push(welcome),
    });
    await clock.advance(HEARTBEAT_MS + 10);
    expect(frames).toMatchObject(sent);
    expect(welcomes).toMatchObject([{ online: [0] }]);
  });

  it('an analyst opens, starts and unmasks as in the vectors', async () => {
    const { analyst, attempts, terms, batch, nonceOfEverySeal } = vectors;
    const platform = { primitives, random: scripted([analyst.fresh, analyst.content], nonceOfEverySeal) };
    const identity = keyOf(analyst).identity(primitives);
    const keys = new AnalystKeys({ platform, members, analyst: 0, identity }, hexToBytes(terms));
    expect(hexOf(keys.open(30_000))).toBe(analyst.open);
    expect(hexOf(keys.start(decodeMessage(HEADERS.toAnalyst, hexToBytes(analyst.roster))))).toBe(
      analyst.start,
    );
    for (const { answer, unmasked } of attempts.filter((attempt) => attempt.answer)) {
      const { body, ...attempt } = decodeMessage(HEADERS.toAnalyst, hexToBytes(answer));
      const batchHash = primitives.sha256(hexToBytes(batch));
      expect([...(await keys.unmask(body, { ...attempt, batchHash }))]).toEqual(unmasked);
    }
  });

  it.each([0, 1, 2])('holder %d offers, contributes and saves as in the vectors', async (holder) => {
    const own = vectors.holders[holder];
    const saved = [];
    let reply;
    const run = new HolderRun(
      {
        platform: { primitives, random: scripted([own.fresh]) },
        members,
        holder,
        identity: keyOf(own).identity(primitives),
        source: tableSource(
          encodedTable(
            federation.columns,
            own.ages.map((age) => [0, age]),
          ),
        ),
        ledger: new Ledger({ budget: 2, budgetDelta: 1e-5 }, [], async () => {}),
        policy: {},
        log: { info() {}, warn() {} },
        secrets: () => ({}),
        saveResult: async (id, json) => void saved.push(id, new TextDecoder().decode(json)),
        send: (header, body) => reply(hexOf(header, body)),
      },
      vectors.run,
      () => {},
    );
    const send = (...messages) =>
      new Promise((resolve) => {
        reply = resolve;
        for (const hex of messages) run.handle(decodeMessage(HEADERS.toHolder, hexToBytes(hex)));
      });
    expect(await send(own.invite)).toBe(own.offer);
    for (const { round, contributions } of vectors.attempts) {
      const place = decodeMessage(HEADERS.toHolder, hexToBytes(round)).holders.indexOf(holder);
      if (place >= 0) expect(await send(own.begin, round)).toBe(contributions[place]);
    }
    await send(vectors.result);
    expect(saved).toEqual([vectors.transcript.slice(0, 32), '{"version":1}\n']);
  });
});

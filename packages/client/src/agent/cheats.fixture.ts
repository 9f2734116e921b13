// An analyst and an aggregator who cheat together, speaking straight to holders' runs.
import { seededRandom, systemRandom } from '@blindmeans/numerics/random';
import { tableSource } from '@blindmeans/privacy/holder';
import { pack } from '@blindmeans/protocol/encoding';
import { applyMasks } from '@blindmeans/protocol/masks';
import { membersOf } from '@blindmeans/protocol/members';
import { addVector, signedValues, vectorOf, zeroVector } from '@blindmeans/protocol/ring';
import { analystPair, checkRoster } from '@blindmeans/protocol/run-keys';
import { encodedTable } from '@blindmeans/table/encoded';
import { nodePrimitives as primitives } from '@blindmeans/transport/node-primitives';
import { FakeClock } from '../../../simulation/src/faults/fake-clock.ts';
import { castOf } from '../../../simulation/src/federation/cast.ts';
import { AnalystKeys } from '../analyst/analyst-keys.ts';
import { Ledger } from '../ledger/ledger.ts';
import { HolderRun } from './holder-run.ts';

export const columns = [
  { name: 'age', min: 0, max: 100 },
  { name: 'income', min: 0, max: 100 },
];
export const ALL = [0, 1, 2];
const RUN = 'ab'.repeat(16);
export const pure = (epsilon) => ({ epsilon, delta: 0, accounting: { kind: 'pure' } });
export const laplace = (numerator) => ({ law: 'laplace', numerator, denominator: 1 });
/** A count that costs 1 / scale. */
export const counting = (scale, more) => ({
  items: [{ query: { kind: 'count' }, gain: 1, noise: laplace(scale) }],
  ...more,
});
export const casts = {
  aggregator: castOf(['north', 'south', 'west'], { columns, minHolders: 2 }, seededRandom(1)),
  holders: castOf(['north', 'south', 'west'], { columns, noise: 'holders' }, seededRandom(1)),
};

/** Holder h has 100 × (h + 1) rows and a budget of 3. */
export function stage({ noise = 'aggregator', policy = {}, source, record, consent } = {}) {
  const cast = casts[noise];
  const members = membersOf(cast.federation);
  const platform = { clock: new FakeClock(), random: systemRandom(), primitives };
  const [charges, logs, saved, listeners] = [ALL.map(() => []), [], [], []];
  const holdings = ALL.map((holder) => ({
    platform,
    members,
    holder,
    identity: cast.holders[holder].identity(primitives),
    source: source ?? tableSource(encodedTable(columns, [[1, 1]], [100 * (holder + 1)])),
    ledger: new Ledger(
      { budget: 3, budgetDelta: 1e-5, distance: consent },
      [],
      record ?? (async (charge) => void charges[holder].push(charge)),
    ),
    policy,
    log: { info() {}, warn: (_, message) => logs.push(message) },
    secrets: () => ({ noise: systemRandom(), coins: systemRandom() }),
    saveResult: async (id) => void saved.push(id),
    send: (header, body) => listeners[holder]({ ...header, body }),
  }));

  const freshKeys = new Map();

  function open(terms = {}, { signer = cast.analyst, keys: reused } = {}) {
    const packed = pack({ mechanism: 'test', budget: pure(1), columns: [0], ...terms });
    const seed = systemRandom().word();
    const own = { ...platform, random: seededRandom(seed) };
    const keys =
      reused ??
      new AnalystKeys({ platform: own, members, analyst: 0, identity: signer.identity(primitives) }, packed);
    // The analyst's fresh key is the first thing that it draws.
    if (!reused) freshKeys.set(keys, primitives.exchanger(seededRandom(seed).bytes(32)));
    const secrets = new Map();
    const { key, signature, invitations } = keys.open(1000);
    const runs = holdings.map((holding) => new HolderRun(holding, RUN, () => {}));
    const say = async (holder, message) => {
      const reply = await new Promise((resolve) => {
        listeners[holder] = resolve;
        runs[holder].handle({ run: RUN, body: new Uint8Array(0), ...message });
      });
      return {
        ...reply,
        holder,
        reason: reply.type === 'leave' ? keys.readNote({ ...reply, holder }) : undefined,
      };
    };
    const invite = (holder) =>
      say(holder, { type: 'invite', analyst: 0, key, signature, invitation: invitations[holder] });
    const tell = (holder, offers, contentKey) =>
      runs[holder].handle({ type: 'begin', run: RUN, offers, contentKey });
    const run = {
      keys,
      say,
      invite,
      async offers() {
        return (run.offered ??= await Promise.all(ALL.map(invite)));
      },
      async begin(told = ALL, roster = ALL) {
        const offers = (await run.offers()).filter(({ holder }) => roster.includes(holder));
        run.contentKeys = keys.start({ run: RUN, offers }).contentKeys;
        const transcript = checkRoster(
          primitives,
          members,
          { run: RUN, analyst: 0, key, terms: packed },
          offers,
        );
        for (const offer of offers) {
          const shared = freshKeys.get(keys).agree(offer.key);
          secrets.set(offer.holder, analystPair(primitives, transcript, offer.holder, shared).mask);
        }
        for (const holder of told) tell(holder, offers, run.contentKeys[roster.indexOf(holder)]);
        return run;
      },
      async ask(holder, batch, { round = 1, attempt = 0, holders = ALL } = {}) {
        const body = keys.sealForHolders(['batch', round], pack(batch));
        const reply = await say(holder, { type: 'round', round, attempt, holders, body });
        return { ...reply, attempt: { round, attempt, holders, batchHash: primitives.sha256(pack(batch)) } };
      },
      /** The sum of some contributions, less every mask that the analyst shares, and with no noise added. */
      async read(replies) {
        const sum = zeroVector(1);
        for (const { holder, body, attempt } of replies) {
          const secret = secrets.get(holder);
          addVector(sum, vectorOf(body));
          await applyMasks(platform, sum, [{ secret, sign: -1 }], attempt);
        }
        return signedValues(sum)[0];
      },
    };
    return run;
  }
  return { open, charges, logs, saved, clock: platform.clock };
}

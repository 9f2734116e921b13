import type { Primitives } from '@blindmeans/protocol/primitives';
import { nodePrimitives } from '@blindmeans/transport/node-primitives';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { Handshake } from '../../packages/protocol/src/handshake.ts';
import { portablePrimitives } from '../../packages/protocol/src/portable-primitives.ts';
import { readText } from '../harness/data.ts';
import type { Suite } from '../harness/suite.ts';

const PROTOCOL = 'Noise_XK_25519_ChaChaPoly_SHA256';

type Vector = Record<`${'init' | 'resp'}_${'prologue' | 'static' | 'ephemeral'}`, string> & {
  readonly protocol_name: string;
  readonly init_remote_static: string;
  readonly handshake_hash: string;
  readonly messages: readonly { readonly payload: string; readonly ciphertext: string }[];
};

/** For each ciphertext, payload and handshake hash of the vector, whether ours is the same. */
function compare(primitives: Primitives, vector: Vector): boolean[] {
  const ends = (['init', 'resp'] as const).map(
    (end) =>
      new Handshake(primitives, {
        prologue: hexToBytes(vector[`${end}_prologue`]),
        s: primitives.exchanger(hexToBytes(vector[`${end}_static`])),
        ephemeral: hexToBytes(vector[`${end}_ephemeral`]),
        rs: end === 'init' ? hexToBytes(vector.init_remote_static) : undefined,
      }),
  );
  const matches: boolean[] = [];
  const pass = (i: number, write: (bytes: Uint8Array) => Uint8Array, read: typeof write): void => {
    const { payload, ciphertext } = vector.messages[i];
    const written = write(hexToBytes(payload));
    matches.push(bytesToHex(written) === ciphertext, bytesToHex(read(written)) === payload);
  };
  let i = 0;
  for (; !ends[0].done; i++) {
    const [from, to] = [ends[i % 2], ends[1 - (i % 2)]];
    pass(i, from.write.bind(from), to.read.bind(to));
  }
  const sessions = ends.map((end) => end.split());
  for (; i < vector.messages.length; i++) {
    const [{ sending }, { receiving }] = [sessions[i % 2], sessions[1 - (i % 2)]];
    pass(i, sending.encrypt.bind(sending), receiving.decrypt.bind(receiving));
  }
  return [...matches, ...sessions.map(({ hash }) => bytesToHex(hash) === vector.handshake_hash)];
}

export const suites: Suite[] = [
  {
    names: ['handshake'],
    async run(bench) {
      const { vectors } = JSON.parse(readText(bench.data('noise/vectors.json'))) as { vectors: Vector[] };
      const vector = vectors.find(({ protocol_name }) => protocol_name === PROTOCOL);
      if (!vector) throw new Error(`The data folder has no vector for ${PROTOCOL}.`);
      for (const [name, primitives] of Object.entries({ noble: portablePrimitives, Node: nodePrimitives })) {
        const matches = compare(primitives, vector);
        const label = `${PROTOCOL} on ${name}'s primitives: values equal to the published ones`;
        bench.check(label, matches.filter(Boolean).length, { atLeast: matches.length });
      }
    },
  },
];

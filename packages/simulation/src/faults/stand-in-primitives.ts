// Stand-ins for the ciphers, with which a schedule plays many times faster. They keep no secret from anyone.
//
// A schedule has accidents but no attacker, so it needs only what these keep: equal inputs give equal outputs, any
// other input gives an unrelated one, and an altered box or signature is refused. A test plays the same schedules
// on these and on the real ciphers, and requires the same outcomes.
import { sameBytes } from '@blindmeans/protocol/bytes';
import { type PrivateKey, signingKeyOf } from '@blindmeans/protocol/identity';
import { type Primitives, TAG_BYTES } from '@blindmeans/protocol/primitives';
import { nodePrimitives } from '@blindmeans/transport/node-primitives';

const DOMAINS = { hash: 1, hmac: 2, tag: 3, stream: 4, key: 5, agreement: 6, signature: 7 };

/** `length` bytes that depend on every byte of the parts, through 96 bits of state. */
function scramble(length: number, domain: number, ...parts: readonly Uint8Array[]): Uint8Array {
  let [a, b, c] = [domain, 0x3c6ef372, 0x510e527f];
  for (const part of parts) {
    // A word at a time, the length first.
    for (let i = -4, { length: end } = part; i < end; i += 4) {
      let value = i < 0 ? end : 0;
      for (let at = Math.min(i + 4, end) - 1; at >= i && i >= 0; at--) value = (value << 8) | part[at];
      a = Math.imul(a ^ value, 0x9e3779b1);
      a ^= a >>> 15;
      b = Math.imul(b + a, 0x85ebca6b);
      b ^= b >>> 13;
      c = Math.imul(c ^ b, 0xc2b2ae35) + a;
      c ^= c >>> 16;
    }
  }
  const bytes = Buffer.allocUnsafe(length);
  for (let i = 0; i < length; i += 4) {
    a = Math.imul(a ^ (c >>> 15), 0x9e3779b1) + c;
    b = Math.imul(b ^ (a >>> 13), 0x85ebca6b) + a;
    c = Math.imul(c ^ (b >>> 16), 0xc2b2ae35) + 1;
    const word = c ^ (c >>> 15);
    for (let j = 0; j < 4 && i + j < length; j++) bytes[i + j] = word >>> (8 * j);
  }
  return bytes;
}

/** The federation file pins the real public keys of `identities`, so those are worked out for real, once. */
export function standInPrimitives(identities: readonly PrivateKey[]): Primitives {
  const pinned = identities.flatMap(publicKeysOf);
  const publicKeyOf = (secret: Uint8Array): Uint8Array =>
    pinned.find((pair) => sameBytes(pair.secret, secret))?.publicKey ?? scramble(32, DOMAINS.key, secret);
  return {
    sha256: (message) => scramble(32, DOMAINS.hash, message),
    hmac: (key, message) => scramble(32, DOMAINS.hmac, key, message),
    encrypt: (key, nonce, associated, plaintext) =>
      Buffer.concat([plaintext, scramble(TAG_BYTES, DOMAINS.tag, key, nonce, associated, plaintext)]),
    decrypt(key, nonce, associated, box) {
      const plaintext = Buffer.from(box.subarray(0, Math.max(0, box.length - TAG_BYTES)));
      const tag = scramble(TAG_BYTES, DOMAINS.tag, key, nonce, associated, plaintext);
      if (sameBytes(tag, box.subarray(plaintext.length))) return plaintext;
      throw new Error('The box is not authentic.');
    },
    keystream: (key, firstBlock, length) =>
      Uint8Array.from(scramble(64 * firstBlock + length, DOMAINS.stream, key).subarray(64 * firstBlock)),
    exchanger(secret) {
      const publicKey = publicKeyOf(secret);
      return {
        publicKey,
        agree: (other) =>
          scramble(32, DOMAINS.agreement, ...[publicKey, other].sort((x, y) => Buffer.compare(x, y))),
      };
    },
    signer(seed) {
      const publicKey = publicKeyOf(seed);
      return { sign: (message) => scramble(64, DOMAINS.signature, publicKey, message) };
    },
    verify: (publicKey, message, signature) =>
      sameBytes(signature, scramble(64, DOMAINS.signature, publicKey, message)),
  };
}

/** A key's two secrets, seen as it hands them to the ciphers, each with its public half. */
function publicKeysOf(key: PrivateKey): { secret: Uint8Array; publicKey?: Uint8Array }[] {
  const pairs: { secret: Uint8Array; publicKey?: Uint8Array }[] = [];
  key.identity({
    ...nodePrimitives,
    signer(secret) {
      pairs.push({ secret, publicKey: signingKeyOf(key.publicKey) });
      return nodePrimitives.signer(secret);
    },
    exchanger(secret) {
      const exchanger = nodePrimitives.exchanger(secret);
      pairs.push({ secret, publicKey: exchanger.publicKey });
      return exchanger;
    },
  });
  return pairs;
}

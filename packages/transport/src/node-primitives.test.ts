import fc from 'fast-check';
import { expect, it } from 'vitest';
import { portablePrimitives } from '../../protocol/src/portable-primitives.ts';
import { nodePrimitives } from './node-primitives.ts';

const BOTH = [nodePrimitives, portablePrimitives];
const bytes = (minLength, maxLength = minLength) => fc.uint8Array({ minLength, maxLength, size: 'max' });

it("gives the same bytes as noble's", () => {
  fc.assert(
    fc.property(
      bytes(32),
      bytes(32),
      bytes(12),
      bytes(0, 3),
      bytes(0, 200),
      fc.nat(2 ** 20),
      (a, b, nonce, ad, text, block) => {
        const [ours, theirs] = BOTH.map((primitives) =>
          [
            primitives.sha256(text),
            primitives.hmac(a, text),
            primitives.encrypt(a, nonce, ad, text),
            primitives.decrypt(a, nonce, ad, portablePrimitives.encrypt(a, nonce, ad, text)),
            primitives.keystream(a, block, text.length),
            primitives.exchanger(a).agree(primitives.exchanger(b).publicKey),
            primitives.signer(a).sign(text),
          ].map((output) => Buffer.from(output).toString('hex')),
        );
        expect(ours).toEqual(theirs);
      },
    ),
    { seed: 1, numRuns: 20 },
  );
});

it.each(BOTH)('refuses degenerate keys, short boxes and misshapen signatures (%#)', (primitives) => {
  const key = new Uint8Array(32).fill(7);
  const smallOrder = [
    '00',
    '01',
    'e0eb7a7c3b41b8ae1656e3faf19fc46ada098deb9c32b1fd866205165f49b8',
    `ec${'ff'.repeat(30)}7f`,
  ];
  for (const hex of smallOrder) {
    expect(() => primitives.exchanger(key).agree(Buffer.from(hex.padEnd(64, '0'), 'hex'))).toThrow();
  }
  const [nonce, none] = [new Uint8Array(12), new Uint8Array(0)];
  const box = primitives.encrypt(key, nonce, none, none);
  for (let length = 0; length < box.length; length++) {
    expect(() => primitives.decrypt(key, nonce, none, box.subarray(0, length))).toThrow();
  }
  expect(primitives.verify(key, none, new Uint8Array(63))).toBe(false);
  expect(primitives.verify(none, none, new Uint8Array(64))).toBe(false);
});

// Damage for parsers to survive. FUZZ_EFFORT=100 runs a hundred times as many cases, from another seed.
import fc from 'fast-check';

export const EFFORT = Number(process.env.FUZZ_EFFORT ?? 1);

export const fuzzing = (numRuns) => ({ seed: EFFORT, numRuns: numRuns * EFFORT });

/** `sample` with a few bytes dropped, changed or repeated, or with some of `pieces` put in. */
export function damaged(sample, pieces = ['']) {
  const bytes = Buffer.from(sample);
  const place = fc.noBias(fc.nat(bytes.length));
  const insert = fc.oneof(
    fc.uint8Array({ maxLength: 2 }),
    fc.constantFrom(...pieces).map((piece) => Buffer.from(piece)),
    fc.tuple(place, fc.nat(40)).map(([start, length]) => bytes.subarray(start, start + length)),
  );
  // Most edits keep the length, without which a binary file fails at its first check.
  const edit = fc.tuple(place, insert, fc.option(fc.nat(12), { freq: 2 }));
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (rest, [at, added, dropped]) =>
          Buffer.concat([rest.subarray(0, at), added, rest.subarray(at + (dropped ?? added.length))]),
        bytes,
      ),
    );
}

/** What `work` gives, or undefined if it refuses its input. Any other error is a crash, and is thrown. */
export async function unlessRefused(work) {
  try {
    return await work();
  } catch (error) {
    if (error.name === 'InputError') return undefined;
    throw error;
  }
}

// What later releases add to a message, in a body that the first release neither sends nor reads.
// Unknown fields are passed over, so an annex can grow and no privacy claim may rest on one.
import { type ZodType, z } from 'zod';
import { EMPTY } from './bytes.ts';
import { pack, unpack } from './encoding.ts';
import { MAX_HEADER_VALUES, MAX_WAIT_MS } from './limits.ts';
import { perHolder, sealedText } from './messages.ts';
import { ensure } from './protocol-error.ts';
import { nameSchema, purposeSchema } from './text.ts';

export const ANNEXES = {
  /** Of `hello` and `welcome`. Whoever sends one also knows the other annexes, and inquiries. */
  greeting: z.object({ release: nameSchema }),
  open: z.object({
    /** How long a connected holder may take over one step. */
    patienceMs: z.int().min(1).max(MAX_WAIT_MS).optional(),
    /** Sealed, one for each holder. It becomes the body of that holder's `invite`. */
    remarks: perHolder(sealedText).optional(),
  }),
  /** What those boxes hold. */
  remarks: z.object({ purpose: purposeSchema.optional() }),
};

export type Annex<Name extends keyof typeof ANNEXES> = z.infer<(typeof ANNEXES)[Name]>;

/** An annex that says nothing takes no bytes. */
export function encodeAnnex(annex: object): Uint8Array {
  return Object.values(annex).some((value) => value !== undefined) ? pack(annex) : EMPTY;
}

/** Undefined for an empty body. Throws a ProtocolError on a malformed one. */
export function decodeAnnex<T>(schema: ZodType<T>, body: Uint8Array): T | undefined {
  if (body.length === 0) return undefined;
  const parsed = schema.safeParse(unpack(body, MAX_HEADER_VALUES));
  ensure(parsed.success, "A message's annex is malformed.");
  return parsed.data;
}

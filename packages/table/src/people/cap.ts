// Up to m of each person's rows, chosen from that person's id and rows alone.
//
// The n rows are sorted by their cells, and an evenly spaced m of them are kept, from a start that the id's hash gives.
// So over the ids every row has the chance m / n, the order of the input plays no part, and the same rows are chosen
// in every round, at every start and by a database. The choice need not be secret: the promise holds for any choice.
import { sha256 } from '@noble/hashes/sha2.js';
import type { Groups } from './by-person.ts';

/** Rows that compare as equal must hold the same cells. */
type RowOrder = (a: number, b: number) => number;

/** The first four bytes of the SHA-256 of an id. */
export function startOf(id: Uint8Array): number {
  return new DataView(sha256(id).buffer).getUint32(0);
}

/**
 * Whether a multiple of n lies among the m integers that end at rank · m + start. Over all n ranks those stretches
 * cover n · m integers in a row, and so exactly m multiples.
 */
export function isKept(rank: number, n: number, m: number, start: number): boolean {
  return (rank * m + start) % n < m;
}

/** The numbers of the rows that are kept. It reorders the rows within each group. */
export function cappedRows(
  { starts, rows }: Groups,
  maxRows: number,
  order: RowOrder,
  idOf: (person: number) => Uint8Array,
): Uint32Array {
  const kept = new Uint32Array(rows.length);
  let length = 0;
  for (let p = 0; p + 1 < starts.length; p++) {
    const own = rows.subarray(starts[p], starts[p + 1]);
    const start = own.length > maxRows ? startOf(idOf(p)) : 0;
    if (own.length > maxRows) own.sort(order);
    for (let rank = 0; rank < own.length; rank++)
      if (isKept(rank, own.length, maxRows, start)) kept[length++] = own[rank];
  }
  return kept.subarray(0, length);
}

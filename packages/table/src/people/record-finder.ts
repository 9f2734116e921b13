// From a row's id to its person's folded record, for labelling rows.
import type { Cell } from '../cells/cell.ts';
import { valuesWithGaps } from '../encoded.ts';
import { BLOCK_ROWS, type Table } from '../table.ts';
import { NOBODY } from './by-person.ts';
import type { People } from './people.ts';

/**
 * `table` is what `people` gave with its gaps kept, and has no lists. A gap is NaN if `keepGaps`; otherwise there is
 * no record for that person, as for a row without an id.
 */
export function recordFinder(
  people: People,
  { columns, blocks }: Table,
  keepGaps: boolean,
): (id: Cell) => number[] | undefined {
  const cells = blocks.map((block) => columns.map((_, c) => valuesWithGaps(block, c)));
  return (id) => {
    const place = people.placeOf(id);
    if (place === NOBODY) return undefined;
    const record = cells[Math.floor(place / BLOCK_ROWS)].map((values) => values[place % BLOCK_ROWS]);
    return keepGaps || !record.includes(NaN) ? record : undefined;
  };
}

// What folding or capping did to a holder's rows. It depends on the rows, so it is for the holder's own screen only.
import { shown } from '../cells/cell.ts';
import { type ReadReport, type Sizes, counted, figure, gapFindings } from '../report.ts';
import type { Person } from './person.ts';

/** From each person's number of rows. */
export function tallySizes(sizes: Uint32Array): Sizes {
  const people = new Map<number, number>();
  for (const rows of sizes) people.set(rows, (people.get(rows) ?? 0) + 1);
  return Array.from(people, ([rows, count]) => ({ rows, people: count })).sort((a, b) => a.rows - b.rows);
}

export function rowsIn(sizes: Sizes): number {
  return sizes.reduce((total, { rows, people }) => total + rows * people, 0);
}

/** What a cap would drop, and how many people would lose a row to it. */
export function droppedBy(sizes: Sizes, maxRows: number): { rows: number; people: number } {
  const over = sizes.filter(({ rows }) => rows > maxRows);
  const people = over.reduce((total, size) => total + size.people, 0);
  return { rows: rowsIn(over) - maxRows * people, people };
}

/** `records` is about what the rows became, and `inputs` about the rows. `doubts` gives an id for each doubt. */
export function peopleReport(
  records: ReadReport,
  { column, maxRows }: Person,
  inputs: readonly ReadReport[],
  sizes: Sizes,
  doubts: ReadonlyMap<string, string> = new Map(),
): ReadReport {
  const rows = inputs.reduce((total, input) => total + input.rows, 0);
  const withoutId = rows - rowsIn(sizes);
  const dropped = droppedBy(sizes, maxRows ?? Infinity);
  const ofInput = (input: ReadReport): string[] => {
    const gaps = maxRows === undefined && gapFindings(input, 'the folds passed over');
    return [...input.notes, ...(gaps ? [gaps] : [])].map((note) =>
      inputs.length > 1 ? `in ${input.name}, ${note}` : note,
    );
  };
  const notes = [
    ...inputs.flatMap(ofInput),
    ...Array.from(doubts, ([doubt, id]) => `ids such as ${shown(id)} ${doubt}`),
    withoutId > 0 &&
      `left out ${counted(withoutId, 'row')} of ${figure(rows)}, for having no id in ${shown(column)}`,
    dropped.people > 0 &&
      `"maxRows": ${maxRows} dropped ${counted(dropped.rows, 'row')} of ${figure(rows)}, from ${counted(dropped.people, 'person')}`,
  ];
  // A record has no line, and the text of its gaps is gone.
  for (const { missing, unreadable } of records.columns) missing.text = unreadable.text = undefined;
  return {
    ...records,
    notes: notes.filter((note) => note !== false),
    people: { column, ...(maxRows !== undefined && { maxRows }), rows, withoutId, sizes },
  };
}

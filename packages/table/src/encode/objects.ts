// Rows that come as objects, whose keys are the column names.
import { type Cell, Spelt } from '../cells/cell.ts';
import { NO_MATCH, nameMatcher } from '../cells/names.ts';

export type Keyed = Readonly<Record<string, Cell>>;

export function isKeyed(row: unknown): row is Keyed {
  if (row instanceof Spelt) return false;
  return typeof row === 'object' && row !== null && !Array.isArray(row) && !ArrayBuffer.isView(row);
}

/** Every key of these rows, in the order first seen. */
export function keysOf(rows: readonly Keyed[]): string[] {
  const keys = new Set<string>();
  for (const row of rows) for (const key of Object.keys(row)) keys.add(key);
  return [...keys];
}

/**
 * A header for rows with these keys, which spells the wanted `names` as they are given, and the way to lay a row
 * out under it. Each row's keys are matched to the names afresh, so one row's spelling does not affect another.
 */
export function keyedLayout(
  keys: readonly string[],
  names: readonly string[],
): { header: string[]; layOut: (row: Keyed) => Cell[] } {
  const nameOf = nameMatcher(names);
  const taken = new Set(keys);
  const header = keys.map((key) => {
    const name = nameOf(key) === NO_MATCH ? key : names[nameOf(key)];
    if (taken.has(name)) return key;
    taken.add(name);
    return name;
  });
  const places = new Map(header.map((name, place) => [name, place]));
  function layOut(row: Keyed): Cell[] {
    const cells: Cell[] = header.map(() => undefined);
    for (const key of Object.keys(row)) {
      const own = places.get(key);
      if (own !== undefined) cells[own] = row[key];
      const alike = nameOf(key) === NO_MATCH ? undefined : places.get(names[nameOf(key)]);
      if (alike !== undefined && cells[alike] === undefined) cells[alike] = row[key];
    }
    return cells;
  }
  return { header, layOut };
}

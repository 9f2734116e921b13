// A first guess at the folds, from a schema that was drafted for the rows.
import { folded } from '../cells/names.ts';

type Declared = Readonly<Record<string, unknown>>;

/** Names of amounts that add up over purchases or visits. The sum of an age or a price would mean nothing. */
const ADDS_UP =
  /amount|amt|spend|spent|total|revenue|sales|cost|charge|paid|payment|quantity|qty|units|items|minutes|duration|nights/i;

/** A count of the rows, the sum of each amount, the last of each date, and the default fold for the rest. */
export function draftFolds(columns: readonly Declared[], ids: string): Declared[] {
  const taken = new Set([ids, ...columns.map(({ name }) => String(name))].map(folded));
  const unused = (name: string): string => {
    let free = name;
    for (let n = 2; taken.has(folded(free)); n++) free = `${name}_${n}`;
    taken.add(folded(free));
    return free;
  };
  const folds = columns.map((column): Declared => {
    const { name, min, max, integer, date, na } = column;
    const from = String(name);
    if ('values' in column || 'symbols' in column) return { ...column, fold: 'mode' };
    if (date) return { name: unused(`last_${from}`), from, fold: 'max', date, min, max, integer };
    // The rows' bounds say nothing of a sum, so a run finds private ones.
    if (ADDS_UP.test(from)) return { name: unused(`sum_${from}`), from, fold: 'sum', integer, na };
    // A mean of whole numbers is not one.
    return { name, fold: 'mean', min, max, na };
  });
  return [{ name: unused('rows'), fold: 'count', integer: true }, ...folds];
}

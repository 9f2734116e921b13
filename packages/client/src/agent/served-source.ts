// A holder's rows as a federation sees them. They need only the columns that the holder allows.
import { InputError } from '@blindmeans/errors/index';
import type { Source } from '@blindmeans/privacy/source';
import { type Federation, canonicalJson } from '@blindmeans/protocol/federation';
import type { Column } from '@blindmeans/table/column';
import type { Policy } from './policy.ts';

/** The columns with which a holder's data must be read. */
export function allowedColumnsOf({ columns }: Federation, { allowedColumns }: Policy): readonly Column[] {
  return columns.filter(({ name }) => allowedColumns?.includes(name) ?? true);
}

/** A source that takes the federation's column indices. The policy keeps a run from naming one that it lacks. */
export function servedSource(federation: Federation, source: Source, policy: Policy): Source {
  // The noise allows for what the federation says of people, so the rows must have been folded or capped that way.
  if (canonicalJson(source.person ?? null) !== canonicalJson(federation.person ?? null)) {
    throw new InputError(
      `The data must be read with "${federation.name}" as its schema, and its "person" is not the federation's.`,
    );
  }
  // Sensitivities are worked out from the federation's columns, so the rows must have been read against them.
  if (canonicalJson(source.columns) === canonicalJson(federation.columns)) return source;
  const places = new Map(source.columns.map((column, place) => [canonicalJson(column), place]));
  const lacking = allowedColumnsOf(federation, policy).find((column) => !places.has(canonicalJson(column)));
  if (lacking) {
    throw new InputError(
      `The data must be read with the columns of "${federation.name}" as its schema, and "${lacking.name}" is not.`,
    );
  }
  const placeOf = (index: number): number => places.get(canonicalJson(federation.columns[index])) ?? -1;
  return {
    ...source,
    columns: federation.columns,
    snapshot: (columns, where) =>
      source.snapshot(
        columns.map(placeOf),
        where?.map((condition) => ({ ...condition, column: placeOf(condition.column) })),
      ),
  };
}

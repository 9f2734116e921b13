// A holder's rows as a federation sees them. They need only the columns that the holder allows.
import { InputError } from '@blindmeans/errors/index';
import type { Source } from '@blindmeans/privacy/holder';
import { type Federation, canonicalJson } from '@blindmeans/protocol/federation';
import { folded } from '@blindmeans/table/cells/names';
import type { Column } from '@blindmeans/table/column';
import { sourceNameOf } from '@blindmeans/table/people/person';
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
  refuseBarredInfluence(federation, source, policy);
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

/** With people, a column can shape the records without being one of a run's. */
function refuseBarredInfluence(federation: Federation, source: Source, policy: Policy): void {
  const allowed = allowedColumnsOf(federation, policy);
  const barred = new Set(
    federation.columns.filter((column) => !allowed.includes(column)).map(({ name }) => folded(name)),
  );
  const alias = allowed.find((column) => barred.has(folded(sourceNameOf(column) ?? '')));
  if (alias)
    throw new InputError(
      `Column "${alias.name}" is made from "${sourceNameOf(alias)}", which is not allowed. Allow both, or neither.`,
    );
  const held = source.columns.find(({ name }) => barred.has(folded(name)));
  if (held && federation.person?.maxRows !== undefined) {
    throw new InputError(
      `With "maxRows", every column that is read helps to choose a person's rows, and "${held.name}" is not allowed. Read the data with the allowed columns only.`,
    );
  }
}

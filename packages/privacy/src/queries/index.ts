// Every kind of additive query that a curator or an agent serves.
import { InputError } from '@blindmeans/errors/index';
import { validateUntrusted } from '../validate-untrusted.ts';
import { cellSums } from './cell-sums.ts';
import { census } from './census.ts';
import { contexts } from './contexts.ts';
import { count } from './count.ts';
import { edges } from './edges.ts';
import { filtered } from './filtered.ts';
import { gradient } from './gradient.ts';
import { histogram } from './histogram.ts';
import { interpolated } from './interpolated.ts';
import { items } from './items.ts';
import type { QueryKind } from './kind.ts';
import { lengths } from './lengths.ts';
import { moments } from './moments.ts';
import { nearest } from './nearest.ts';
import { spread } from './spread.ts';

export const QUERY_KINDS = {
  'cell-sums': cellSums,
  census,
  contexts,
  count,
  edges,
  filtered,
  gradient,
  histogram,
  interpolated,
  items,
  lengths,
  moments,
  nearest,
  spread,
};

type Kinds = typeof QUERY_KINDS;

/** A query is plain data, never code. */
export type Query = {
  [Name in keyof Kinds]: Kinds[Name] extends QueryKind<infer Q> ? Q : never;
}[keyof Kinds];

export function kindOf(query: Query): QueryKind<Query> {
  // Each kind is only ever handed queries that carry its own name.
  return QUERY_KINDS[query.kind] as QueryKind<Query>;
}

/** Checks the form of a query from anywhere, and returns a copy that its sender cannot change. */
export function parseQuery(value: unknown): Query {
  const name = typeof value === 'object' && value !== null && 'kind' in value ? value.kind : undefined;
  if (typeof name !== 'string' || !Object.hasOwn(QUERY_KINDS, name)) {
    throw new InputError(`The query's kind is not one of ${Object.keys(QUERY_KINDS).join(', ')}.`);
  }
  return validateUntrusted(kindOf(value as Query).schema, value, `The ${name} query`);
}

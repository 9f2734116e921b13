// `blindmeans/client` where there is no Node: rows in memory, runs on them, and results.
export { IncompleteRunError } from '@blindmeans/engine/execute';
export type { Result } from '@blindmeans/engine/result';
export type { Progress } from '@blindmeans/engine/site';
export { BlindmeansError, BudgetError, InputError, RunError } from '@blindmeans/errors/index';
export type { Curator, Query } from '@blindmeans/privacy/mechanism';
export type { MechanismName } from '../catalog.ts';
export { defineMechanism } from '../custom.ts';
export { type Dataset, type Schema, tableFromRows } from '../dataset.ts';
export { type OpenResult, openResultJson as openResult } from '../open-result.ts';
export { runLocally as run } from '../run-locally.ts';

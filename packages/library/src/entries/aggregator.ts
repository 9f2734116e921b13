// `blindmeans/aggregator`. It loads no reader, chart or mechanism.
export { BlindmeansError, InputError, RunError } from '@blindmeans/errors/index';
export type { FederationFile as Federation } from '@blindmeans/protocol/federation';
export { startAggregator } from '../aggregator.ts';
export { type Key, generateKey } from '../key.ts';

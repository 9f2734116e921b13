// `blindmeans/client` on Node, which adds all that needs a socket or a disk.
export type { FederationFile as Federation } from '@blindmeans/protocol/federation';
export { readLedger, startAgent } from '../agent.ts';
export { type Key, generateKey } from '../key.ts';
export { readTable } from '../read-table.ts';
// These two take the place of the portable ones.
export { openResult } from '../result-file.ts';
export { run } from '../run.ts';
export * from './client.ts';

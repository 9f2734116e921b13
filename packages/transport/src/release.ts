import manifest from '../../../package.json' with { type: 'json' };

/** The version of blindmeans, which a party tells the aggregator and the aggregator tells back. */
export const RELEASE: string = manifest.version;

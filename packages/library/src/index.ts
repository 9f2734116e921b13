// The public API, with the subpaths in entries/. Whatever they export keeps working in every later release, so little is.
export { startAggregator } from './aggregator.ts';
export * from './entries/client-node.ts';
export { combine, fitMarginals, reconcile } from './post-processing.ts';
export { openThresholdStream } from './run-locally.ts';
export { simulate } from './simulate.ts';

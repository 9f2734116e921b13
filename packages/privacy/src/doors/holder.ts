// The door for those who hold rows: sources, evaluators, and the meter that prices each batch.
export { MAX_EPSILON, MIN_DELTA, MIN_EPSILON } from '../accounting/budget.ts';
export { capacityOf } from '../accounting/cost.ts';
export { type CheckedBatch, checkBatch } from '../batch.ts';
export { Graph } from '../central/ladder/graph.ts';
export { ladderOf } from '../central/ladder/widths.ts';
export { Contributor } from '../contributor.ts';
export { type Secrets, openLocalRun } from '../local-curator.ts';
export { Meter, MeteredCurator, type Round } from '../metered-curator.ts';
export { cellsOfBlock, gapsAlong } from '../queries/cells.ts';
export { applyStrategy } from '../queries/histogram.ts';
export { kindOf } from '../queries/index.ts';
export { type MomentsQuery, weighMoments } from '../queries/moments.ts';
export { weighClusterSums } from '../queries/nearest.ts';
export { type SpreadQuery, distanceTask } from '../queries/spread.ts';
export { matchingRows, rowsUnder, withoutGaps } from '../rows/choose.ts';
export { completeRows } from '../rows/gap-rule.ts';
export { type Snapshot, type Source, tableSource } from '../source.ts';

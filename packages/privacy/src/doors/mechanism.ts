// The door for mechanisms: the curator's interface, and descriptions of what it can be asked. Only a curator can carry those out.
export { type Accounting, DEFAULT_DELTA, checkDelta, checkEpsilon } from '../accounting/budget.ts';
export { NO_SAMPLING_FOR_GROUPS } from '../accounting/group.ts';
export {
  MAX_SAMPLED_ORDER,
  concentratedAccounting,
  renyiCapacity,
  sampledMuSquared,
} from '../accounting/renyi.ts';
export { bisection } from '../central/bisection.ts';
export { MAX_PARTITION_CELLS, bucketPartition } from '../central/bucket-partition.ts';
export { type CommonText, commonTexts } from '../central/categories.ts';
export { type Dependence, dependenceChooser } from '../central/dependence.ts';
export { gapPercentile } from '../central/gap-percentile.ts';
export { gridChooser, gridQuality } from '../central/grid-quality.ts';
export { SUBGRAPH_SIZES, subgraphCount } from '../central/ladder/subgraph-count.ts';
export { globalSensitivity } from '../central/ladder/widths.ts';
export { medianSearch, swapsOf } from '../central/median-search.ts';
export type { RecordCondition } from '../central/record-counter.ts';
export { cutScore, separatingCuts } from '../central/separating-cuts.ts';
export { hasRoomToSplit, sequenceTree } from '../central/sequence-tree.ts';
export {
  MAX_FALSE_CELLS,
  MAX_SPARSE_CELLS,
  type SparseCounts,
  sparseHistogram,
} from '../central/sparse-histogram.ts';
export { type StreamAnswer, sparseVector } from '../central/sparse-vector.ts';
export { type SpatialShape, spatialTree, wholeBox } from '../central/spatial-tree.ts';
export { MAX_LEAVES } from '../central/split-test.ts';
export { MAX_CANDIDATES, topCounts } from '../central/top-counts.ts';
export { type ModelMarginal, marginalOfWorstCell, worstCell } from '../central/worst-cell.ts';
export { marginalChooser, worstMarginal } from '../central/worst-marginal.ts';
export type { Answer, CentralCurator, Curator, MeasureOptions, Request } from '../curator.ts';
export type { Scale } from '../noise/by-level.ts';
export { laplaceOfScale } from '../noise/calibrate.ts';
export { Planner } from '../planner.ts';
export { type Axis, type Cells, type Feature, NO_CELL, axisSize } from '../queries/cells.ts';
export { type CensusQuery, SKIPPED_WEIGHT, USED_WEIGHT } from '../queries/census.ts';
export { ContextTree } from '../queries/context-tree.ts';
export { type ContextsQuery, MAX_SEQUENCE_LENGTH } from '../queries/contexts.ts';
export { type GraphColumns, MAX_NODES } from '../queries/edges.ts';
export type { FilteredQuery } from '../queries/filtered.ts';
export { GRADIENT_UNIT, type GradientQuery, addClipped } from '../queries/gradient.ts';
export type { HistogramQuery, Strategy } from '../queries/histogram.ts';
export type { Query } from '../queries/index.ts';
export {
  type InterpolatedQuery,
  MAX_INTERPOLATED_AXES,
  movedShare,
  recordWeight,
} from '../queries/interpolated.ts';
export type { ItemsQuery } from '../queries/items.ts';
export { MAX_PEAK, MAX_ROUND_LENGTH } from '../queries/kind.ts';
export { MAX_DIMENSIONS, MAX_RADIUS } from '../queries/lattice.ts';
export { DIAGONAL_WEIGHT, OFF_DIAGONAL_WEIGHT } from '../queries/moments.ts';
export { type NearestQuery, offsetBounds } from '../queries/nearest.ts';
export { MAX_AXIS_CENTERS } from '../queries/nearest-axis.ts';
export { Perceptron } from '../queries/perceptron.ts';
export { MAX_CONDITIONS, conditionText } from '../rows/conditions.ts';
export { EVERY_ROW, type GapRule } from '../rows/gap-rule.ts';

// The door for the protocol and the aggregator: budgets, conditions and noise, as they travel.
export { type Budget, budgetFor, parseBudget } from '../accounting/budget.ts';
export { type NoiseSegment, drawNoise, drawNoiseShare, noiseSchema, totalLength } from '../noise/law.ts';
export { type RowCondition, checkConditions, conditionsSchema } from '../rows/conditions.ts';

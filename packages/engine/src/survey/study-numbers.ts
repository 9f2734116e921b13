// One numeric column: what kind it is, where its values lie, and how they are spread there.
import { clamp } from '@blindmeans/numerics/vectors';
import { type NumericColumn, isBounded } from '@blindmeans/table/column';
import { limitsOf } from '@blindmeans/table/encode/admit';
import { type Known, lookAcross, measureAcross, shareOutside } from './across.ts';
import { VISIBLE, shows } from './allowance.ts';
import { lookBeyond } from './beyond.ts';
import { type Histogram, distributionOf, withMoments } from './distribution.ts';
import type { Finding } from './finding.ts';
import { keptRun } from './kept-run.ts';
import type { Look, Looks, Study } from './looks.ts';
import { LEAST_MAGNITUDE, justAbove, magnitudeAxis, readMagnitude, zerosAndOnes } from './magnitude.ts';
import type { Interval } from './round-numbers.ts';
import { Zoom, type ZoomStart } from './zoom.ts';

export interface NumberTarget {
  readonly index: number;
  readonly column: NumericColumn;
  readonly log: boolean;
  /** Measure how its values are spread, and not only its bounds. */
  readonly distribution: boolean;
  /** Give it up if it is mostly empty. */
  readonly optional: boolean;
}

/** Counting the cells that are not whole takes this part of a histogram's share. */
const WHOLE_WEIGHT = 0.1;
/** It is worth that only if fractions would show in this share of the rows. */
const FRACTIONS_VISIBLE_AT = 0.15;

/** A flag that is not there only adds a column of noise, and one that is missed is lost. So little evidence will do. */
const FLAG_VISIBLE = 2.5;

/** How far past the largest size that showed a fainter spike is looked for. */
const BEYOND_OVER_MAGNITUDE = 256;

/** The part of its declared bounds that a column must fill for one histogram across them to do. */
const FAIR_FILL = 1 / 3;

type Found = Omit<Finding, 'column' | 'gapShare'> & { readonly bounds?: Interval };

export function* studyNumbers(target: NumberTarget, looks: Looks): Study<Finding> {
  const { column } = target;
  const { rows } = looks.allowance;
  const { bounds = { min: 0, max: 0 }, ...found } = yield* isBounded(column)
    ? withinDeclared(target, looks)
    : fromNothing(target, looks);
  const gapShare = looks.gaps / rows;
  if (isBounded(column)) return { ...found, column, gapShare, clippedShare: 0 };
  const { min, max } = column.integer
    ? { min: Math.ceil(bounds.min), max: Math.max(Math.ceil(bounds.min), Math.floor(bounds.max)) }
    : bounds;
  // A stand-in outside the bounds is clipped to them, as every other value is.
  const standIn = typeof column.missing === 'number' && { missing: clamp(column.missing, min, max) };
  return { ...found, column: { ...column, min: min + 0, max: max + 0, ...standIn }, gapShare };
}

function* fromNothing(target: NumberTarget, looks: Looks): Study<Found> {
  const { index, column, log } = target;
  const { rows, cellNoise } = looks.allowance;
  const wholeNoise = cellNoise / Math.sqrt(WHOLE_WEIGHT);
  const countsWhole = target.distribution && !column.integer && 3 * wholeNoise < FRACTIONS_VISIBLE_AT * rows;
  const wholeLook: Look = {
    query: { kind: 'histogram', axes: [{ by: 'whole', feature: index, gap: 1 }] },
    weight: WHOLE_WEIGHT,
  };
  const first = yield* looks.first(magnitudeAxis(index), countsWhole ? [wholeLook] : []);
  if (!first) return { kind: 'unseen' };

  const values = rows - looks.gaps;
  if (first.text > values) return { kind: 'text' };
  if (looks.gaps > 0 && (target.optional ? values < rows / 2 : !shows(values, looks.allowance, VISIBLE)))
    return { kind: 'empty' };
  const magnitude = readMagnitude(first.counts, looks.allowance);
  if (magnitude.kind === 'unseen' || magnitude.kind === 'huge') return { kind: magnitude.kind };

  const [zeros, ones] = zerosAndOnes(first.counts);
  const whole =
    column.integer === true || (countsWhole && first.others[0][0] < 3 * wholeNoise && !column.date);
  const reach = BEYOND_OVER_MAGNITUDE * (magnitude.kind === 'seen' ? magnitude.top : BEYOND_OVER_MAGNITUDE);
  const known: Known = {
    log,
    whole,
    zeros: shows(zeros, looks.allowance),
    limits: { min: -reach, max: reach },
  };
  return yield* magnitude.kind === 'seen'
    ? zoomIn(target, looks, known, magnitude)
    : zeroOrOne(target, looks, known, [zeros, ones]);
}

function* withinDeclared(target: NumberTarget, looks: Looks): Study<Found> {
  const { column, log } = target;
  const [min, max] = limitsOf(column);
  if (min === max) return { kind: 'declared' };
  const known: Known = { log, whole: column.integer === true, zeros: true, limits: { min, max } };
  const histogram = (yield* lookAcross(target.index, looks, known, known.limits))?.histogram;
  if (!histogram) return { kind: 'declared' };
  const inside = histogram.counts.subarray(1, -1);
  const run = keptRun(inside, looks.allowance);
  const everyValue = known.whole && inside.length > max - min;
  if (!everyValue && run.end - run.start < FAIR_FILL * inside.length)
    return yield* zoomIn(target, looks, known, known.limits);
  // The schema has clipped the values, so the open bins hold nothing but noise.
  const counts = histogram.counts.with(0, 0).with(-1, 0);
  const distribution = distributionOf({ ...histogram, counts }, known.limits, known, looks.allowance);
  return {
    kind: known.whole && min === 0 && max === 1 ? 'flag' : 'number',
    whole: known.whole,
    distribution,
  };
}

/** A second look at a column that showed only 0 and 1, with so few cells that anything else would stand out. */
function* zeroOrOne(
  target: NumberTarget,
  looks: Looks,
  known: Known,
  earlier: readonly [number, number],
): Study<Found> {
  const edges = [-LEAST_MAGNITUDE, LEAST_MAGNITUDE, 1, justAbove(1)];
  const counts = yield* looks.along({ by: 'edges', feature: target.index, edges });
  const { allowance } = looks;
  const [below, zerosAgain, between, onesAgain, above] = counts ?? [0, earlier[0], 0, earlier[1], 0];
  const unit = { min: 0, max: 1 };
  const sides = [shows(below, allowance), shows(above, allowance)] as const;
  const bounds = yield* lookBeyond(looks, target.index, unit, sides, known.limits);
  if (bounds !== unit || shows(between, allowance))
    return yield* numbersWithin(target, looks, known, bounds, counts && { edges, counts });

  const [zeros, ones] = [(earlier[0] + zerosAgain) / 2, (earlier[1] + onesAgain) / 2];
  const averaged = { ...allowance, cellNoise: allowance.cellNoise / Math.SQRT2 };
  if (!shows(Math.min(zeros, ones), averaged, FLAG_VISIBLE)) {
    return constantAt(Number(ones > zeros), known);
  }
  const rate = ones / (zeros + ones);
  const bins = [1 - rate, rate].map((share, value) => ({ low: value, high: value, share }));
  return {
    kind: 'flag',
    bounds: unit,
    whole: true,
    clippedShare: shareOutside([below, above], looks),
    distribution: withMoments(bins, known.log),
  };
}

function* zoomIn(target: NumberTarget, looks: Looks, known: Known, start: ZoomStart): Study<Found> {
  const zoom = new Zoom({ ...target, integer: target.column.integer === true }, start, looks.allowance);
  // One histogram is kept back for the distribution, unless there seems to be a single value.
  while (!zoom.done && looks.taken < looks.allowance.rounds - Number(target.distribution && !zoom.constant)) {
    const counts = yield* looks.along(zoom.axis);
    if (!counts) break;
    zoom.read(counts);
  }
  const found = {
    min: clamp(zoom.bounds.min, known.limits.min, known.limits.max),
    max: clamp(zoom.bounds.max, known.limits.min, known.limits.max),
  };
  const bounds = yield* lookBeyond(looks, target.index, found, zoom.spilled, known.limits);
  if (bounds.min === bounds.max) return constantAt(bounds.min, known);
  return yield* numbersWithin(target, looks, known, bounds, zoom.histogram);
}

function* numbersWithin(
  target: NumberTarget,
  looks: Looks,
  known: Known,
  bounds: Interval,
  earlier: Histogram | undefined,
): Study<Found> {
  if (!target.distribution) return { kind: 'number', bounds };
  return {
    kind: 'number',
    whole: known.whole,
    ...(yield* measureAcross(target.index, looks, known, bounds, earlier)),
  };
}

function constantAt(value: number, { log }: Known): Found {
  const distribution = withMoments([{ low: value, high: value, share: 1 }], log);
  return { kind: 'constant', bounds: { min: value, max: value }, distribution };
}

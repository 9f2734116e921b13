// A saved PrAda-GAN generator, and what can be done with it.
import type { Result } from '@blindmeans/engine/result';
import type { Answerer, Sampler, Summary } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { type Random, seededRandom } from '@blindmeans/numerics/random';
import { clamp, range } from '@blindmeans/numerics/vectors';
import { type Column, isCategorical, isList, isNumeric } from '@blindmeans/table/column';
import { stepWithin } from '@blindmeans/table/precision';
import { z } from 'zod';
import { rowsAnswerer } from '../marginals/answer.ts';
import { Generator, linkStrength, weightsBefore } from './generator.ts';
import type { Span, Standardisation } from './standardise.ts';

export const ganModel = z.object({
  /** The noisy number of records. */
  total: z.number().min(0),
  standardisation: z.array(z.object({ center: z.number(), scale: z.number().min(0) })),
  weights: z.array(z.number().min(-1e4).max(1e4)),
});

export type GanModel = z.infer<typeof ganModel>;

/** Counts are estimated from this many generated rows. */
const ANSWER_ROWS = 100_000;

export function spanOf(column: Column): Span {
  if (isList(column))
    throw new InputError(`Column "${column.name}" holds lists, which prada-gan cannot use.`);
  if (isCategorical(column)) return { min: 0, max: column.values.length - 1, integer: true };
  const { min = -Infinity, max = Infinity, integer = false } = column;
  return integer ? { min: Math.ceil(min), max: Math.floor(max), integer } : { min, max, integer };
}

function weightsOf({ columns, model }: Result<GanModel>): Float64Array {
  if (
    model.standardisation.length !== columns.length ||
    model.weights.length !== weightsBefore(columns.length)
  )
    throw new InputError("The result's generator does not match its columns.");
  return Float64Array.from(model.weights);
}

/** From a generated number to a value that the column allows. */
function decoder(column: Column, { center, scale }: Standardisation): (x: number) => number {
  const { min, max, integer } = spanOf(column);
  // Digits finer than a ten-thousandth of the scale would only look precise.
  const unit = integer ? 1 : 10 ** clamp(Math.ceil(4 - Math.log10(scale)), 0, 22);
  const shortens = integer || scale > 1e-18;
  return (x) => {
    const value = center + scale * x;
    if (!integer && isNumeric(column) && column.decimals !== undefined)
      return stepWithin(column, clamp(value + 0.5 / 10 ** column.decimals, min, max), min, max);
    return clamp(shortens ? Math.round(value * unit) / unit + 0 : value, min, max);
  };
}

function rowMaker(result: Result<GanModel>): (count: number, random: Random) => number[][] {
  const { columns, model } = result;
  const generator = new Generator(columns.length, weightsOf(result));
  const decoders = columns.map((column, c) => decoder(column, model.standardisation[c]));
  return (count, random) =>
    Array.from({ length: count }, () => {
      const row = generator.draw(random);
      return decoders.map((decode, c) => decode(row[c]));
    });
}

export function ganSampler(result: Result<GanModel>): Sampler {
  return { columns: result.columns, size: Math.round(result.model.total), rows: rowMaker(result) };
}

export function ganAnswerer(result: Result<GanModel>): Answerer {
  // A fixed seed, so that a question always gets the same answer.
  const rows = rowMaker(result)(ANSWER_ROWS, seededRandom(0, 'answers'));
  return rowsAnswerer(result.columns, result.model.total, rows);
}

export function describeGan(result: Result<GanModel>): Summary {
  const { columns, model } = result;
  const weights = weightsOf(result);
  const links = range(columns.length)
    .flatMap((j) => range(j).map((k) => ({ j, k, strength: linkStrength(weights, j, k) })))
    .filter(({ strength }) => strength > 0)
    .sort((a, b) => b.strength - a.strength);
  return {
    tables: [
      {
        header: ['column', 'centre', 'scale'],
        rows: model.standardisation.map(({ center, scale }, c) => [columns[c].name, center, scale]),
      },
      {
        title: 'Learned dependences',
        header: ['column', 'reads', 'strength'],
        rows: links.map(({ j, k, strength }) => [columns[j].name, columns[k].name, strength]),
      },
    ],
    notes: [
      `About ${Math.round(model.total)} records.`,
      'A strength is the norm of some weights of the generator. It is no test of dependence or of cause.',
    ],
  };
}

// The sum of clipped gradients of a small network's output with respect to its weights, as DP-SGD needs it.
//
// A record's gradient is scaled so that the clipping norm becomes GRADIENT_UNIT, and truncated toward zero.
// Its squared norm is then checked in integers, and a record that fails the check, or whose gradient is not
// finite, adds nothing. So whatever the network computes, L2 = GRADIENT_UNIT and L1 = L2 √length.
import { pacer } from '@blindmeans/numerics/pacer';
import { dot } from '@blindmeans/numerics/vectors';
import { z } from 'zod';
import { type QueryKind, columnIndex, demand, demandScalarColumns } from './kind.ts';
import { Perceptron, flushed, weightCount } from './perceptron.ts';

/** A gradient as long as the clipping norm has this length in the query's vector. */
export const GRADIENT_UNIT = 2 ** 14;

const MAX_WIDTH = 256;
const MAX_HIDDEN_LAYERS = 8;
const MAX_WEIGHTS = 2 ** 16;
const ROWS_PER_PAUSE = 256;

const schema = z.strictObject({
  kind: z.literal('gradient'),
  /** The network reads (value - center) / scale. */
  inputs: z
    .array(z.strictObject({ column: columnIndex, center: z.number(), scale: z.number().positive() }))
    .min(1)
    .max(MAX_WIDTH),
  hidden: z.array(z.int().min(1).max(MAX_WIDTH)).max(MAX_HIDDEN_LAYERS),
  /** Of the leaky ReLU, below 0. */
  slope: z.number().min(0).max(1),
  weights: z.array(z.number()).max(MAX_WEIGHTS),
  clip: z.number().min(1e-6).max(1e6),
});

export type GradientQuery = z.infer<typeof schema>;

/** Adds `times` the integer vector of one gradient to `total`. Overwrites `gradient`. */
export function addClipped(total: Float64Array, gradient: Float64Array, clip: number, times: number): void {
  const factor = GRADIENT_UNIT / Math.max(clip, Math.sqrt(dot(gradient, gradient)));
  let squared = 0;
  for (let i = 0; i < gradient.length; i++) {
    const whole = Math.trunc(gradient[i] * factor);
    gradient[i] = whole;
    squared += whole * whole;
  }
  // Written so that NaN fails. A record that fails takes the same steps, and `| 0` turns its NaNs into zeros.
  const copies = times * Number(squared <= GRADIENT_UNIT ** 2);
  for (let i = 0; i < gradient.length; i++) total[i] += copies * (gradient[i] | 0);
}

export const gradient: QueryKind<GradientQuery> = {
  schema,
  shape({ inputs, hidden, weights }, columns) {
    demandScalarColumns(
      inputs.map((input) => input.column),
      columns,
    );
    const length = weightCount([inputs.length, ...hidden]);
    demand(weights.length === length, `the network has ${length} weights, not ${weights.length}`);
    const l2 = GRADIENT_UNIT;
    return { length, l1: l2 * Math.sqrt(length), l2, peak: l2, work: 6 * length };
  },
  async evaluate({ inputs, hidden, slope, weights, clip }, table) {
    const network = new Perceptron([inputs.length, ...hidden], flushed(slope));
    const flat = Float64Array.from(weights, flushed);
    const total = new Float64Array(flat.length);
    const pace = pacer();
    for (const block of table.blocks) {
      const cells = inputs.map(({ column }) => block.values(column));
      for (let r = 0; r < block.length; r++) {
        for (let i = 0; i < inputs.length; i++)
          network.input[i] = flushed((cells[i][r] - inputs[i].center) / inputs[i].scale);
        network.differentiate(flat);
        addClipped(total, network.weightGradient, clip, block.weights ? block.weights[r] : 1);
        if ((r + 1) % ROWS_PER_PAUSE === 0) await pace();
      }
    }
    return total;
  },
};

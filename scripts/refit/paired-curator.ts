// A curator for comparing two tunings on public data. It is NOT private: its noise is floating point and seeded.
// The exact samplers reject draws, so a slightly different share gives wholly different noise. Here two runs with
// one seed meet the same standard normals in each round, and their difference is mostly that of the tunings.
import type { Random } from '@blindmeans/numerics/random';
import { kindOf } from '@blindmeans/privacy/holder';
import type { Answer, Curator, MeasureOptions, Request } from '@blindmeans/privacy/mechanism';
import type { Column } from '@blindmeans/table/column';
import type { Table } from '@blindmeans/table/table';

/** Each query reads a stretch of these normals. Drawing them afresh would take most of a small run's time. */
const POOL_LENGTH = 2 ** 20;

export class NoisePool {
  readonly #normals: Float64Array;

  constructor(random: Random) {
    this.#normals = Float64Array.from({ length: POOL_LENGTH }, () => random.normal());
  }

  /** Adds noise in place. */
  addTo(values: Float64Array, deviation: number, start: number): Float64Array {
    for (let i = 0; i < values.length; i++) values[i] += deviation * this.#normals[(start + i) % POOL_LENGTH];
    return values;
  }
}

/** Large and odd, so that the queries of a run start far apart in the pool. */
const STRIDE = 40_503;

export class PairedCurator implements Curator {
  readonly law = 'gaussian';
  readonly columns: readonly Column[];
  readonly sigma: number;
  left = 1;
  readonly #table: Table;
  readonly #pool: NoisePool;
  readonly #seed: number;
  readonly #roundsOf = new Map<string, number>();

  constructor(table: Table, sigma: number, pool: NoisePool, seed: number) {
    this.columns = table.columns;
    this.sigma = sigma;
    this.#table = table;
    this.#pool = pool;
    this.#seed = seed;
  }

  get epsilon(): number {
    throw new Error('Only Gaussian accounting is served.');
  }

  portion(): Curator {
    throw new Error('Portions are not served.');
  }

  deviation(share: number): number {
    return this.sigma / Math.sqrt(share);
  }

  /** Noise goes by the stage and the round within it, so an extra round in one stage leaves the others paired. */
  async measure(requests: readonly Request[], { stage }: MeasureOptions): Promise<Answer[]> {
    const round = this.#roundsOf.get(stage) ?? 0;
    this.#roundsOf.set(stage, round + 1);
    const stageHash = Buffer.from(stage).reduce((hash, byte) => (31 * hash + byte) % POOL_LENGTH, 0);
    const answers: Answer[] = [];
    for (const { query, share } of requests) {
      if (!(share > 0 && share < this.left + 1e-9))
        throw new Error(`"${stage}" asks for a share of ${share}.`);
      this.left -= share;
      const kind = kindOf(query);
      const deviation = kind.shape(query, this.columns).l2 * this.deviation(share);
      const start = this.#seed + stageHash + STRIDE * (2 * round + answers.length);
      const values = this.#pool.addTo(await kind.evaluate(query, this.#table), deviation, start);
      answers.push({ values, law: this.law, deviation, scale: deviation });
    }
    return answers;
  }
}

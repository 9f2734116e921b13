// The curator for rows on one trusted machine: evaluate, then add the noise.
import { InputError } from '@blindmeans/errors/index';
import type { Random } from '@blindmeans/numerics/random';
import type { CategoricalColumn } from '@blindmeans/table/column';
import { recordsPerPerson } from '@blindmeans/table/people/person';
import type { Table } from '@blindmeans/table/table';
import { type Budget, budgetFor } from './accounting/budget.ts';
import { costToRun } from './accounting/group.ts';
import { type Operation, specOf } from './central/operation.ts';
import { Contributor } from './contributor.ts';
import type { CentralCurator } from './curator.ts';
import { type Backend, Meter, MeteredCurator } from './metered-curator.ts';
import { drawNoise } from './noise/law.ts';
import { type RowCondition, checkConditions } from './rows/conditions.ts';
import { EVERY_ROW, type GapRule, checkGapRule, completeRows } from './rows/gap-rule.ts';
import { recodable } from './rows/recodable.ts';
import { type Source, wholeTable } from './source.ts';

/** Both are the system's CSPRNG in a private run. They are apart so that a seeded federation can match a local run. */
export interface Secrets {
  readonly noise: Random;
  readonly coins: Random;
}

export interface LocalRun {
  readonly curator: CentralCurator;
  readonly meter: Meter;
  /** From now on, reads one of the run's undeclared columns as these categories. */
  readonly recode: (index: number, column: CategoricalColumn) => void;
  close(): Promise<void>;
}

export interface LocalRunOptions {
  readonly where?: readonly RowCondition[];
  /** Sets aside part of δ, for operations that release values which occur in the rows. */
  readonly thresholds?: boolean;
}

/** The rest of δ then needs about 0.5% more noise. */
const THRESHOLD_PART_OF_DELTA = 0.1;

type Release = <T>(operation: Operation<T>, shareOfRun: number, rows?: GapRule) => () => Promise<T>;

/** Opens a run over the source's columns at the `selected` indices. */
export async function openLocalRun(
  source: Source,
  selected: readonly number[],
  unchecked: Budget,
  secrets: Secrets,
  { where = [], thresholds = false }: LocalRunOptions = {},
): Promise<LocalRun> {
  const promised = budgetFor(unchecked, source.person);
  // A threshold hides a value that one record has, and not one that several records of one person share.
  if (thresholds && recordsPerPerson(source.person) > 1)
    throw new InputError(
      'With "maxRows" or "holders", categories cannot be found privately. List their "values".',
    );
  checkConditions(where, source.columns, promised);
  const setAside = thresholds ? THRESHOLD_PART_OF_DELTA * promised.delta : 0;
  const budget = { ...promised, delta: promised.delta - setAside };
  const columns = selected.map((index) => source.columns[index]);
  const backend: Backend = {
    async answer(batch) {
      const vector = await contributor.admit(batch)();
      const noise = drawNoise(batch.segments, secrets.noise);
      for (let i = 0; i < vector.length; i++) vector[i] += noise[i];
      return vector;
    },
  };
  const meter = new Meter(budget, columns, backend);
  const snapshot = recodable(await source.snapshot(selected, where));
  const contributor = new Contributor(budget, columns, snapshot, secrets.coins);

  /** The rows under the last rule, kept so that what operations cache against them lasts. */
  let kept: { readonly rule: string; readonly table: Promise<Table> } | undefined;
  const tableUnder = (rule: GapRule): Promise<Table> => {
    if (kept?.rule !== JSON.stringify(rule))
      kept = { rule: JSON.stringify(rule), table: wholeTable(columns, snapshot, rule) };
    return kept.table;
  };
  const release: Release = (operation, shareOfRun, rows) => {
    if (rows && budget.distance !== undefined)
      throw new InputError('A distance-based release takes no rule about gaps.');
    const rule = rows ? checkGapRule(rows, columns) : completeRows(columns);
    const spec = specOf(operation);
    if (!spec) throw new InputError('Only the operations of the trusted core can be released.');
    if ((spec.notion === 'distance') !== (budget.distance !== undefined)) {
      throw new InputError(`${operation.name} does not give the kind of privacy that this run promises.`);
    }
    if (spec.thresholded && setAside === 0) throw new InputError(`${operation.name} needs some δ set aside.`);
    // Events of total chance p, on one of two neighbours, add at most e^ε p to δ. The shares add up to at most 1.
    const logChance = Math.log(setAside * shareOfRun) - budget.epsilon;
    const strength = meter.planner.strength(spec.guarantee, shareOfRun);
    return async () => {
      contributor.account.charge(costToRun(budget, spec.guarantee, strength));
      return spec.run({
        table: await tableUnder(spec.thresholded ? EVERY_ROW : rule),
        logChance,
        strength,
        random: secrets.noise,
        distance: budget.distance ?? 0,
      });
    };
  };
  const recode: LocalRun['recode'] = (index, column) => {
    // A move could carry a number into another category.
    if (budget.distance !== undefined) throw new InputError('A distance-based run cannot recode a column.');
    snapshot.recode(index, column);
    columns[index] = column;
    kept = undefined;
  };
  return { curator: new LocalCurator(meter, release), meter, recode, close: () => snapshot.close() };
}

class LocalCurator extends MeteredCurator implements CentralCurator {
  readonly #release: Release;

  constructor(meter: Meter, release: Release, parent?: LocalCurator, share?: number) {
    super(meter, parent, share);
    this.#release = release;
  }

  async release<T>(operation: Operation<T>, share: number, stage: string, rows?: GapRule): Promise<T> {
    const run = this.#release(operation, share * this.whole, rows);
    this.spend(share, stage);
    return run();
  }

  override portion(share: number): CentralCurator {
    return new LocalCurator(this.meter, this.#release, this, share);
  }
}

import type { Accounting } from '@blindmeans/privacy/mechanism';
import type { Column } from '@blindmeans/table/column';
import type { Person } from '@blindmeans/table/people/person';

/** The thing that is protected: one record, or all the rows of a person. */
export type Unit = 'row' | 'sequence' | 'edge' | 'person';

export interface Privacy {
  readonly epsilon: number;
  readonly delta: number;
  /** False for a simulation, which holds figures from the true rows, and for a run on a draft of a schema. */
  readonly private: boolean;
  /** The columns were read off the rows. */
  readonly draft?: boolean;
  readonly notion: 'add-remove' | 'distance';
  /** With the distance notion, how far a record may move unnoticed. */
  readonly distance?: number;
  readonly unit: Unit;
  /** Each row of the input stood for as many units as its weight, and the promise is for one of those. */
  readonly weighted?: true;
  /** Who added the noise. */
  readonly noise: 'local' | 'aggregator' | 'holders';
  readonly accounting?: Accounting;
}

/** A noisy answer that a broken run had paid for. */
export interface SavedAnswer {
  readonly stage: string;
  readonly query: unknown;
  readonly values: readonly number[];
  readonly deviation: number;
}

/** Figures worked out from the true rows. Not private. */
export interface SimulationReport {
  readonly seed: number | null;
  readonly transport: 'memory' | 'websocket' | 'none';
  /** How far the result is from what the pooled rows give without privacy, by name of measure. */
  readonly error: Readonly<Record<string, number>>;
  /** The non-private fit's centres, for a clustering. */
  readonly reference?: unknown;
  /** The mean of each measure at each ε, when several were tried. */
  readonly sweep?: readonly {
    readonly epsilon: number;
    readonly runs: number;
    readonly error: Readonly<Record<string, number>>;
  }[];
  readonly rounds: readonly { readonly ms: number; readonly bytes: number }[];
}

/** A column that a run with no schema did not use. */
export interface LeftOut {
  readonly name: string;
  readonly reason: 'id' | 'text' | 'empty' | 'constant' | 'unmeasurable';
}

/** A noisy number of rows, and half the width of its 95% interval. */
interface NoisyCount {
  readonly estimate: number;
  readonly margin: number;
}

/** Among the rows that meet the run's conditions. Those clipped and filled are among those used. */
export interface RowCounts {
  readonly used: NoisyCount;
  readonly skipped: NoisyCount;
  readonly clipped: NoisyCount;
  /** Only where gaps are filled. */
  readonly filled?: NoisyCount;
}

/** Plain JSON. `privacy` covers everything in it but `simulation`. */
export interface Result<Model = unknown> {
  readonly version: 1;
  readonly mechanism: string;
  /** Which form ran, for a mechanism that has several. */
  readonly variant?: string;
  readonly options: Readonly<Record<string, unknown>>;
  /** With the bounds that were used. */
  readonly columns: readonly Column[];
  /** How people were told apart, if the unit is the person. */
  readonly person?: Person;
  readonly leftOut?: readonly LeftOut[];
  /** The conditions that the rows had to meet, such as `age=30:39`. */
  readonly where?: readonly string[];
  readonly rows?: RowCounts;
  readonly privacy: Privacy;
  readonly holders: readonly string[];
  /** Holders who left, and the first round, counting from 1, that lacks their rows. */
  readonly dropped?: readonly { readonly holder: string; readonly round: number }[];
  readonly rounds: number;
  readonly complete: boolean;
  /** Where the budget went. */
  readonly spending: readonly { readonly stage: string; readonly share: number }[];
  readonly warnings: readonly string[];
  /** Null in a run that broke off before it had one. */
  readonly model: Model;
  /** Only in a run that broke off. */
  readonly answers?: readonly SavedAnswer[];
  readonly simulation?: SimulationReport;
}

/** What a result file may hold. `privacy` is null for noisy tables that were made elsewhere and only reconciled here. */
export type StoredResult<Model = unknown> = Omit<Result<Model>, 'privacy'> & {
  readonly privacy: Privacy | null;
};

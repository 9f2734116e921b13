// Where a run happens: on this machine, or on a federation.
import { RunError } from '@blindmeans/errors/index';
import type { Meter } from '@blindmeans/privacy/holder';
import type { CentralCurator, Curator } from '@blindmeans/privacy/mechanism';
import type { Budget, RowCondition } from '@blindmeans/privacy/wire';
import type { CategoricalColumn, Column } from '@blindmeans/table/column';
import type { Person } from '@blindmeans/table/people/person';
import type { Result } from './result.ts';

export type Progress =
  /** Something to tell the user once. */
  | { readonly type: 'notice'; readonly text: string }
  /** The run cannot go on until these parties arrive or answer. */
  | { readonly type: 'waiting'; readonly parties: readonly string[] }
  /** A round was answered; `spent` is the share of the budget gone so far. */
  | { readonly type: 'round'; readonly round: number; readonly stage: string; readonly spent: number }
  /** Work on answers that are already paid for. */
  | { readonly type: 'work'; readonly stage: string; readonly fraction?: number };

export interface Opening {
  readonly mechanism: string;
  readonly budget: Budget;
  /** The run's columns, as indices into the site's. Queries name columns by their place in this list. */
  readonly columns: readonly number[];
  /** Only the rows that meet all of these take part. They name the site's columns. */
  readonly where?: readonly RowCondition[];
  /** Set if the run asks anything that agents of the first release do not serve. */
  readonly edition?: 2;
  /** The run may look for categories, which takes part of δ. On one machine only. */
  readonly thresholds?: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

/** These holders' agents do not know the run's edition. Nothing has been charged. */
export class OutdatedHoldersError extends RunError {
  readonly holders: readonly string[];

  constructor(holders: readonly string[]) {
    super(`The agents of ${holders.join(', ')} are too old for this run.`);
    this.holders = holders;
  }
}

export interface Site {
  readonly columns: readonly Column[];
  readonly federated: boolean;
  /** Set if the records are what people's rows were folded or capped into. The promise is then for each person. */
  readonly person?: Person;
  /** Set if there is no schema: the names of all the input's columns, whether or not they were read. */
  readonly header?: readonly string[];
  /** The true number of records, where this process holds them. It serves only to warn their holder of a hopeless run. */
  readonly localRecords?: number;
  open(opening: Opening): Promise<OpenRun>;
}

export interface OpenRun {
  readonly curator: Curator;
  /** The same curator, where it can make central releases. */
  readonly central?: CentralCurator;
  /** With `central`: from now on, reads one of the run's undeclared columns as these categories. */
  readonly recode?: (index: number, column: CategoricalColumn) => void;
  readonly meter: Meter;
  readonly noise: Result['privacy']['noise'];
  participants(): Pick<Result, 'holders' | 'dropped'>;
  /** Ends the run, giving the holders its result if it has one. Never throws. */
  close(result?: Result): Promise<void>;
}

// What a mechanism is. Its command-line options, help, validation and listing all come from this one entry.
import type { Random } from '@blindmeans/numerics/random';
import type { Accounting, CentralCurator, Curator } from '@blindmeans/privacy/mechanism';
import type { BoundedColumn, Column } from '@blindmeans/table/column';
import type { ZodObject, ZodType, output } from 'zod';
import type { Result, Unit } from './result.ts';
import type { Finding } from './survey/finding.ts';
import type { SurveyPlan } from './survey/survey.ts';
import type { Answerer, Labeler, Sampler, Summary } from './uses.ts';

export type Family = 'clustering' | 'synthesis' | 'counts';

/** All that is known before a run, none of it from the rows. */
export interface Setting {
  /** As declared: a numeric column may still lack bounds. */
  readonly columns: readonly Column[];
  readonly federated: boolean;
  readonly epsilon: number;
  readonly delta: number;
  /** The columns come from a file's header alone. */
  readonly schemaless?: boolean;
  /** Some agent serves only the first edition of the queries, so no default may need more. */
  readonly firstEdition?: boolean;
  /** The names of the columns that are there only because an option requires them. */
  readonly added?: ReadonlySet<string>;
  /** Each record is all the rows of one person, folded. */
  readonly folded?: boolean;
}

export interface Context<Model> {
  /** The curator's columns, in its order, with private bounds filled in. */
  readonly columns: readonly BoundedColumn[];
  /** What the survey found about each of them. */
  readonly survey: readonly Finding[];
  /** What a count of records counts, for messages: "rows" or "people". */
  readonly noun?: string;
  /** For choices that need not be secret, such as starting points. Never for noise. */
  readonly random: Random;
  /** Await this in long loops: it shows progress, keeps connections alive, and throws if the run is cancelled. */
  progress(stage: string, fraction?: number): Promise<void>;
  /** Offers the model so far, which is built and handed back only if the run breaks off. */
  checkpoint(model: () => Model): void;
  /** Adds a sentence to the result's warnings. */
  warn(text: string): void;
  /** Sets the columns that the model is about, or the noisy counts of the rows, in the result. */
  record(facts: Partial<Pick<Result, 'columns' | 'rows'>>): void;
}

interface PlanBase {
  readonly accounting: Accounting;
  /** Which form runs, for a mechanism that has several. */
  readonly variant?: string;
  /** What one record is in this form, where that differs from the mechanism's. */
  readonly unit?: Unit;
  /** Makes the promise distance-based, with this distance. */
  readonly distance?: number;
  /** It adds Gaussian noise to samples, which is private only if a person has one record. */
  readonly samplesGaussian?: boolean;
  /** The mechanism does without bounds, so none are bought and `Context.columns` may lack them. */
  readonly withoutBounds?: boolean;
  /** It reads numbers only through a lattice over their declared bounds, so 16 bits a cell are enough. */
  readonly latticeOnly?: boolean;
  /** It has a place for the gaps of a column with `"missing": null`. Otherwise those are gaps like any other. */
  readonly keepsGaps?: boolean;
  /** What it wants to know of the columns before it runs. */
  readonly survey?: SurveyPlan;
  /** What it does that agents of the first release do not serve, in words for a message. */
  readonly needs?: readonly string[];
  /** The values that it gave to options whose default depends on the setting. */
  readonly settled?: Readonly<Record<string, unknown>>;
}

/** A plan that asks only for sums, and so runs anywhere. */
export interface AdditivePlan<Model> extends PlanBase {
  readonly centralOnly?: undefined;
  readonly run: (curator: Curator, context: Context<Model>) => Promise<Model>;
}

/** A plan that needs releases that only one trusted machine can make. */
export interface CentralPlan<Model> extends PlanBase {
  /** Why it cannot run on a federation, and what to use there. */
  readonly centralOnly: string;
  readonly run: (curator: CentralCurator, context: Context<Model>) => Promise<Model>;
}

export type Plan<Model> = AdditivePlan<Model> | CentralPlan<Model>;

/** What an option's `.meta()` may say, besides its `description`. */
export interface OptionMeta {
  /**
   * On the command line the option names a file, passed on as parsed JSON, as text, or as CSV rows of strings.
   * With `json-or-name`, text that names no file is passed on as it is.
   */
  readonly file?: 'json' | 'json-or-name' | 'text' | 'csv';
  /** Too bulky to repeat in the result. */
  readonly unsaved?: boolean;
}

/** A column that a run reads for one of its options, whether or not `--columns` lists it. */
export interface RequiredColumn {
  /** For messages, such as `--profile`. */
  readonly option: string;
  /** How to read it if there is no schema. */
  readonly column: Column;
  /** The option settles the run's columns, so no others are used unless they are listed. */
  readonly exclusive?: boolean;
}

export interface Mechanism<Options extends ZodObject = ZodObject, Model = unknown> {
  readonly name: string;
  readonly family: Family;
  /** One line for the listing. */
  readonly summary: string;
  /** The paper, by authors and title. */
  readonly paper?: string;
  /** Whether some form of it runs on a federation. */
  readonly federated: boolean;
  /** What one record is; a row unless it says so. */
  readonly unit?: Unit;
  /** A strict object. Each field's description is its help text. */
  readonly options: Options;
  /** Checks a model read from a file. */
  readonly model: ZodType<Model>;
  /** The columns to read from a file that comes with no schema, given its header. */
  columnsWithoutSchema?(options: output<Options>, header: readonly string[]): Column[];
  /**
   * The columns that its options name. A mechanism that has this takes any file: with no schema, the other columns
   * are left out where they cannot be used, and it must pass over those in `Context.survey`.
   */
  namedColumns?(options: output<Options>): string[];
  requiredColumns?(options: output<Options>): RequiredColumn[];
  /** Runs before anything is spent, so this is where to throw an InputError for what cannot work. */
  plan(options: output<Options>, setting: Setting): Plan<Model>;
  describe?(result: Result<Model>): Summary;
  labeler?(result: Result<Model>): Labeler;
  sampler?(result: Result<Model>): Sampler;
  answerer?(result: Result<Model>): Answerer;
}

/** Mechanisms by name, each loaded only when it is used. */
export type Catalog = Readonly<Record<string, () => Promise<Mechanism>>>;

/** Infers a mechanism's option and model types from its schemas. */
export function defineMechanism<Options extends ZodObject, Model>(
  mechanism: Mechanism<Options, Model>,
): Mechanism<Options, Model> {
  return mechanism;
}

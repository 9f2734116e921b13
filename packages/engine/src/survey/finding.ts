// What the survey says about a column. All of it comes from noisy counts.
import type { BoundedColumn } from '@blindmeans/table/column';
import type { Distribution } from './distribution.ts';

export interface Finding {
  /** With its bounds, or the categories that were found. A column that cannot be used has bounds of 0. */
  readonly column: BoundedColumn;
  /**
   * - `declared`: it was not looked at.
   * - `flag`: 0 and 1 show, and nothing else.
   * - `constant`: one value shows. A few rows may have another, as with a rare flag.
   * - `text`, `empty`: most of its cells are so.
   * - `unseen`, `huge`: its values differ too widely in size to be found, or are too large.
   */
  readonly kind:
    'declared' | 'number' | 'flag' | 'category' | 'constant' | 'text' | 'empty' | 'unseen' | 'huge';
  /** Set if the run goes on without it. */
  readonly leftOut?: boolean;
  /** The share of the rows that have a gap in it; 0 if none show. */
  readonly gapShare?: number;
  /** The share of its values that lie outside the bounds that were found; 0 if none show. */
  readonly clippedShare?: number;
  /** It is declared to hold whole numbers, or there are enough rows to see that it holds hardly any others. */
  readonly whole?: boolean;
  readonly distribution?: Distribution;
  /** Of each category, among the rows that have one. */
  readonly shares?: readonly number[];
}

// A describe result as tables.
import { formatEstimate } from '@blindmeans/engine/format-number';
import type { Result } from '@blindmeans/engine/result';
import type { Summary, SummaryTable } from '@blindmeans/engine/uses';
import { formatCell } from '@blindmeans/table/format-cell';
import type { Figure } from '../profile/figure.ts';
import type { CategoryProfile, ColumnProfile, Figures, NumberProfile } from '../profile/model.ts';
import type { DescribeModel } from './model.ts';

const UNKNOWN: Figure = { estimate: 0, margin: null };

/** Up to this many groups, shares stand side by side. */
const MOST_GROUPS_ACROSS = 7;

/** A group's number, or all groups together. */
type Which = number | 'overall';

interface Layout {
  /** What is counted. */
  readonly noun: string;
  /** What the groups are, as a heading. None if there is only the one. */
  readonly heading: readonly string[];
  readonly groups: readonly { readonly which: Which; readonly label: readonly string[] }[];
}

export function summarise({ model, privacy }: Result<DescribeModel>): Summary {
  const layout = { ...layoutOf(model), noun: privacy.unit === 'person' ? 'people' : 'rows' };
  const columns = Object.entries(model.profile);
  const tables = [sizesTable(model, layout), numbersTable(columns, layout), sharesTable(columns, layout)];
  return {
    tables: tables.filter(({ rows }) => rows.length > 0),
    notes: [
      '"±" is how far the true figure may be (95%), in points for a percentage. Means and shares are of the rows that have a value. A few rows with extreme values cannot be seen through the noise, and may move a mean or a deviation further.',
    ],
  };
}

function layoutOf({ by, groups, profile }: DescribeModel): Omit<Layout, 'noun'> {
  if (!by) return { heading: [], groups: [{ which: 0, label: [] }] };
  const pooled = Object.values(profile).some(({ overall }) => overall);
  return {
    heading: ['column' in by ? by.column : 'cluster'],
    groups: [
      ...groups.map((name, which) => ({ which, label: [name] })),
      ...(pooled ? [{ which: 'overall' as const, label: ['(all)'] }] : []),
    ],
  };
}

function figureOf(figures: Figures | undefined, which: Which): Figure {
  if (!figures) return UNKNOWN;
  if (which === 'overall') return figures.overall ?? UNKNOWN;
  return { estimate: figures.estimates[which], margin: figures.margins[which] };
}

/** Rows are whole, however small the noise. */
function countText({ estimate, margin }: Figure): string {
  return formatEstimate(Math.round(estimate), margin && Math.max(2, margin));
}

function sizesTable({ groups, sizes, sizeMargins }: DescribeModel, { heading, noun }: Layout): SummaryTable {
  return {
    header: [...heading, noun],
    rows: groups.map((name, j) => [
      ...heading.map(() => name),
      countText({ estimate: sizes[j], margin: sizeMargins[j] }),
    ]),
  };
}

function numbersTable(
  columns: readonly [string, ColumnProfile][],
  { heading, groups }: Layout,
): SummaryTable {
  return {
    title: 'Numbers',
    header: ['column', ...heading, 'values', 'gaps', 'mean', 'deviation', '25%', 'median', '75%'],
    rows: columns.flatMap(([name, column]) =>
      'values' in column || column.flag
        ? []
        : groups.map(({ which, label }, row) => [
            row === 0 ? name : '',
            ...label,
            ...numberCells(column, which),
          ]),
    ),
  };
}

function numberCells(column: NumberProfile, which: Which): string[] {
  const { counts, gaps, deviations, quartiles = [undefined, undefined, undefined], date } = column;
  const length = (figures?: Figures): string => {
    const { estimate, margin } = figureOf(figures, which);
    return formatEstimate(estimate, margin) + (date && margin !== null ? ' days' : '');
  };
  const value = (figures?: Figures): string => {
    const { estimate, margin } = figureOf(figures, which);
    if (!date || margin === null) return length(figures);
    return `${formatCell({ name: '', date }, Math.round(estimate))} ± ${Math.ceil(margin)} days`;
  };
  return [
    ...[counts, gaps].map((figures) => countText(figureOf(figures, which))),
    value(column),
    length(deviations),
    ...quartiles.map(value),
  ];
}

/** One line of the table of shares, and its cell for each group. */
type Line = readonly [value: string, cell: (which: Which) => string];

function sharesTable(columns: readonly [string, ColumnProfile][], { heading, groups }: Layout): SummaryTable {
  const across = groups.length <= MOST_GROUPS_ACROSS;
  const rows = columns.flatMap(([name, column]) =>
    linesOf(column)
      .flatMap(([value, cell]) =>
        across
          ? [[value, ...groups.map(({ which }) => cell(which))]]
          : groups.map(({ which, label }) => [value, ...label, cell(which)]),
      )
      .map((cells, row) => [row === 0 ? name : '', ...cells]),
  );
  const figures = across ? groups.map(({ label }) => label[0] ?? 'share') : [...heading, 'share'];
  return { title: ['Shares', ...heading].join(', by '), header: ['column', 'value', ...figures], rows };
}

function linesOf(column: ColumnProfile): Line[] {
  const percentText = ({ estimate, margin }: Figure): string =>
    formatEstimate(estimate, margin, { percent: true });
  const gaps: Line = ['(gaps)', (which) => countText(figureOf(column.gaps, which))];
  if (!('values' in column))
    return column.flag ? [['1', (which) => percentText(figureOf(column, which))], gaps] : [];
  const shares = column.values.map((value, code): Line => [
    value,
    (which) => percentText(shareOf(column, code, which)),
  ]);
  return [...shares, gaps];
}

function shareOf({ estimates, margins, overall }: CategoryProfile, code: number, which: Which): Figure {
  if (which !== 'overall') return { estimate: estimates[which][code], margin: margins[which][code] };
  return overall ? { estimate: overall.estimate[code], margin: overall.margin[code] } : UNKNOWN;
}

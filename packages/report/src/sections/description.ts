// The result of `describe`: who is in the data, as a whole or group by group.
import type { DescribeModel } from '@blindmeans/clustering/describe/model';
import type { ColumnProfile, Figures, NumberProfile } from '@blindmeans/clustering/profile/model';
import { figuresOf, profileReadings } from '@blindmeans/clustering/readings/profile-readings';
import { type Figure, type Reading, shownFigure } from '@blindmeans/clustering/readings/reading';
import { largest } from '@blindmeans/numerics/vectors';
import { type Cell, type Row, figureTable } from '../figure-table.ts';
import { type Markup, breakable, html } from '../html.ts';
import { intervalBars } from '../interval-bars.ts';
import { cards } from './groups/cards.ts';
import { compare, differ, strictness } from './groups/differences.ts';
import { grid, gridLegend } from './groups/grid.ts';
import { type Grouping, groupLabel } from './groups/groups.ts';

const MOST_CATEGORIES = 20;
const MOST_DETAILED = 60;
const HOPELESS = 10;

const STATISTICS = ['Average', 'Deviation', 'Lower quartile', 'Median', 'Upper quartile'].map((name) => ({
  full: name,
  short: name === 'Deviation' ? 'Std. dev.' : name,
}));

const STATISTICS_IN_WORDS =
  'Half of the values lie below the median, and half between the two quartiles. The (standard) deviation is how far they usually lie from the average.';

const MARGINS_IN_WORDS =
  'Every figure has random noise in it, for privacy. “±” is how far that may have moved the figure (95%). A few extreme values can hide in the noise, and move an average or a deviation further.';

/** Takes one group's figure, or the overall one, out of a list. */
type Chooser = (figures: Figures) => Figure | undefined;

const ofGroup =
  (j: number): Chooser =>
  (figures) =>
    figuresOf(figures)[j];

export function descriptionSection(model: DescribeModel, grouping: Grouping): Markup {
  const profile = Object.fromEntries(
    Object.entries(model.profile).map(([name, entry]) => [name, withoutHopeless(entry)]),
  );
  const readings = profileReadings(profile, model);
  const numbers = Object.entries(profile).flatMap(([name, entry]) =>
    'values' in entry || entry.flag ? [] : [{ name, entry }],
  );
  if (model.groups.length > 1) {
    const columns = compare(
      readings,
      grouping.all.map(({ share }) => share),
    );
    return html`${cards(grouping, columns)}
      <p class="aside">${MARGINS_IN_WORDS} A difference is stated only where noise cannot explain it.</p>
      <h2>What sets them apart</h2>
      <p>Each ${grouping.noun}'s averages and shares. The columns that separate them best come first, and a deeper colour is a larger difference. ${columns.some((lines) => lines.length > 1) && 'Only the commoner categories are listed.'}</p>
      ${gridLegend()} ${grid(grouping, columns.flat())}
      ${numbers.length > 0 && html`<h2>The spread of each number</h2><p>${STATISTICS_IN_WORDS}</p>`}
      ${numbers.slice(0, MOST_DETAILED).map(({ name, entry }) => spreadByGroup(name, entry, grouping))}
      ${gapsSection(model, grouping, (figures) => figures.overall)}`;
  }
  const rows = numbers.map(({ name, entry }) => statisticsRow(breakable(name), entry, ofGroup(0)));
  const shares = readings.filter((column) => column[0]?.kind === 'share');
  const flags = shares.flat().filter(({ category }) => category === undefined);
  const categories = shares.filter(([{ category }]) => category !== undefined);
  return html`<p>${MARGINS_IN_WORDS}</p>
    ${rows.length > 0 && html`<h2>Numbers</h2><p>${STATISTICS_IN_WORDS}</p>${figureTable(STATISTICS, rows)}`}
    ${
      shares.length > 0 &&
      html`<h2>Shares</h2>
        <p>Among the ${grouping.records} that have a value in the column.</p>
        <div class="figures">
          ${flags.length > 0 && shareBars('Columns of 0 and 1', 'How often each is 1.', flags)}
          ${categories.slice(0, MOST_DETAILED).map(categoryBars)}
        </div>`
    }
    ${gapsSection(model, grouping, ofGroup(0))}`;
}

/** A mean whose margin dwarfs the column's values would be rounded to 0, and misread. It is shown as unknown. */
function withoutHopeless(entry: ColumnProfile): ColumnProfile {
  if ('values' in entry || !entry.quartiles) return entry;
  const scale = largest([entry, ...entry.quartiles].flatMap(({ estimates }) => estimates.map(Math.abs)));
  const kept = (margin: number | null): number | null =>
    margin !== null && margin > HOPELESS * scale ? null : margin;
  const checked = ({ estimates, margins, overall }: Figures): Figures => ({
    estimates,
    margins: margins.map(kept),
    overall: overall && { ...overall, margin: kept(overall.margin) },
  });
  return { ...entry, ...checked(entry), deviations: entry.deviations && checked(entry.deviations) };
}

function statisticsRow(label: Row['label'], entry: NumberProfile, pick: Chooser): Row {
  const cell = (figures: Figures | undefined, kind: Reading['kind']): Cell => {
    const figure = figures && pick(figures);
    return figure ? shownFigure({ kind }, figure) : { value: '' };
  };
  const kind = entry.date ? 'date' : 'mean';
  const deviation = cell(entry.deviations, 'mean');
  return {
    label: html`<span>${label}</span>`,
    cells: [
      cell(entry, kind),
      entry.date && deviation.margin ? { ...deviation, value: `${deviation.value} days` } : deviation,
      ...[0, 1, 2].map((q) => cell(entry.quartiles?.[q], kind)),
    ],
  };
}

function spreadByGroup(name: string, entry: NumberProfile, grouping: Grouping): Markup {
  const rows = [
    ...grouping.shown.map((group) => statisticsRow(groupLabel(group, grouping), entry, ofGroup(group.index))),
    ...(entry.overall ? [statisticsRow('Overall', entry, (figures) => figures.overall)] : []),
  ];
  return html`<h3>${breakable(name)}</h3>${figureTable(STATISTICS, rows)}`;
}

function categoryBars(readings: readonly Reading[]): Markup {
  const commonest = new Set(
    readings.toSorted((a, b) => b.overall.estimate - a.overall.estimate).slice(0, MOST_CATEGORIES),
  );
  const help =
    readings.length > MOST_CATEGORIES ? `The ${MOST_CATEGORIES} commonest of ${readings.length} values.` : '';
  return shareBars(
    readings[0].column,
    help,
    readings.filter((reading) => commonest.has(reading)),
  );
}

function shareBars(
  title: string,
  help: string,
  shares: readonly { column: string; category?: string; overall: Figure }[],
): Markup {
  const bars = shares.map(({ column, category, overall }) => ({
    label: breakable(category ?? column),
    figure: overall,
    look: overall.estimate > (overall.margin ?? 1) ? 'plain' : 'noise',
  }));
  const doubt = bars.some(({ look }) => look === 'noise') && ' Grey ones cannot be told from zero.';
  return intervalBars(
    { kind: 'share' },
    html`${breakable(title)}<span class="aside">${help}${doubt}</span>`,
    bars,
  );
}

function gapsSection({ profile }: DescribeModel, { records }: Grouping, pick: Chooser): Markup | false {
  const measured = Object.entries(profile).flatMap(([column, entry]) => {
    const overall = gapShare(entry, pick);
    return overall ? [{ column, overall }] : [];
  });
  const strict = strictness(measured.length);
  const showing = measured
    .filter(({ overall }) => differ(overall, { estimate: 0, margin: 0 }, strict))
    .sort((a, b) => b.overall.estimate - a.overall.estimate);
  return (
    measured.length > 0 &&
    html`<h2>Gaps</h2>
      <p>
        A column's figures leave out the ${records} that have no value in it.
        No gaps show through the noise in ${showing.length > 0 ? 'any column that is not listed here' : 'any column'}.
      </p>
      ${showing.length > 0 && shareBars(`Share of ${records} with a gap`, '', showing)}`
  );
}

function gapShare({ counts, gaps }: ColumnProfile, pick: Chooser): Figure | undefined {
  const [present, absent] = [counts, gaps].map((figures) => figures && pick(figures));
  if (!present || !absent || present.margin === null || absent.margin === null) return undefined;
  const total = Math.max(1, present.estimate + absent.estimate);
  const share = Math.max(0, absent.estimate) / total;
  return { estimate: share, margin: Math.hypot((1 - share) * absent.margin, share * present.margin) / total };
}

// A card for each group: its share of the rows and, in words, what sets it apart.
import { labelOf, shareOf, shareText, shownFigure } from '@blindmeans/clustering/readings/reading';
import { formatEstimate, withinMargin } from '@blindmeans/engine/format-number';
import { type Markup, breakable, html } from '../../html.ts';
import { type Compared, isExtreme } from './differences.ts';
import { type Group, type Grouping, groupLabel } from './groups.ts';

const MOST_TRAITS = 4;
const MOST_OUTCOMES = 3;

/** Cohen's "small" effect. Below it a difference may be certain, but does not describe a group. */
const SLIGHT = 0.2;
const MARKED = 0.5;

/** Outcomes matter sooner. This is about 10% against 11.5%. */
const SLIGHT_IN_A_RATE = 0.05;

/** Slight differences only fill a card up to this many lines. */
const LEAST_TRAITS = 2;

/** For a lower figure and a higher one: plain, and beyond every other group. */
const WORDS = {
  number: [
    ['lower', 'lowest'],
    ['higher', 'highest'],
  ],
  share: [
    ['lower share of', 'lowest share of'],
    ['higher share of', 'highest share of'],
  ],
  date: [
    ['earlier', 'earliest'],
    ['later', 'latest'],
  ],
} as const;

type Columns = readonly (readonly Compared[])[];

export function cards(grouping: Grouping, columns: Columns, outcomes: Columns = []): Markup {
  const { all, shown, noun } = grouping;
  // Full rows look best: three to a row, unless four comes out even.
  const across = shown.length < 4 ? shown.length : shown.length % 3 === 0 || shown.length === 5 ? 3 : 4;
  return html`<div class="cards" style="--across:${across}">
      ${shown.map((group) => card(group, grouping, columns, outcomes))}
    </div>
    ${shown.length < all.length && html`<p class="aside">These are the ${shown.length} largest of ${all.length} ${noun}s, here and below.</p>`}`;
}

function card(group: Group, grouping: Grouping, columns: Columns, outcomes: Columns): Markup {
  const j = group.index;
  const traits = traitsOf(standouts(columns, j), j);
  const results = outcomes.flatMap((column) => standouts([column], j)).slice(0, MOST_OUTCOMES);
  const nothing = html`<p class="aside">No difference from the whole stands out from the noise.</p>`;
  const list = (readings: readonly Compared[], isOutcome: boolean): Markup =>
    readings.length > 0 ? html`<ul>${readings.map((reading) => trait(reading, j, isOutcome))}</ul>` : nothing;
  return html`<section class="card${group.tooSmall && ' doubtful'}">
    <div>
      <h3>${groupLabel(group, grouping)}</h3>
      <p class="share"><b>${shareText(group.share)}</b> ${shareMargin(group, grouping)}<span class="aside">${sizeText(group)} ${grouping.records}</span></p>
      <div class="meter"><i style="width:${(100 * group.share).toFixed(1)}%"></i></div>
    </div>
    <div>
      ${group.tooSmall && html`<p class="doubt">Too small to trust: noise may have shaped this ${grouping.noun}.</p>`}
      ${grouping.all.length > 1 && list(traits, false)}
    </div>
    <div>${outcomes.length > 0 && html`<h4>Outcomes</h4>${list(results, true)}`}</div>
  </section>`;
}

/** Whole percents need no margin until one of them passes a point. */
function shareMargin(group: Group, { all, shown }: Grouping): string {
  const sizes = {
    sizes: all.map(({ size }) => size),
    sizeMargins: all.map(({ sizeMargin }) => sizeMargin ?? 0),
  };
  const points = ({ index }: Group): number =>
    Math.min(100, Math.ceil(100 * (shareOf(sizes, index).margin ?? 0)));
  return shown.some((each) => points(each) > 1) ? `± ${points(group)}` : '';
}

export function sizeText({ size, sizeMargin }: Pick<Group, 'size' | 'sizeMargin'>): string {
  if (typeof sizeMargin === 'number') return formatEstimate(size, Math.max(2, sizeMargin));
  return `about ${withinMargin(size, Math.max(15, size / 20)).value}`;
}

/** The largest differences. Related columns often all point one way, so a marked one the other way gets a place. */
function traitsOf(ranked: readonly Compared[], j: number): Compared[] {
  const size = ({ effects }: Compared): number => Math.abs(effects[j]);
  const first = ranked
    .filter((reading, rank) => rank < LEAST_TRAITS || size(reading) >= SLIGHT)
    .slice(0, MOST_TRAITS);
  const contrary = ranked.find(({ effects }) => effects[j] * ranked[0].effects[j] < 0);
  return contrary && size(contrary) >= MARKED && !first.includes(contrary) ? first.with(-1, contrary) : first;
}

/** The clearest difference in each column, largest first. What a group has more of says more than what it lacks. */
function standouts(columns: Columns, j: number): Compared[] {
  const size = ({ effects }: Compared): number => Math.abs(effects[j]);
  const weight = (reading: Compared): number => size(reading) * (reading.effects[j] > 0 ? 2 : 1);
  return columns
    .map((readings) => readings.toSorted((a, b) => weight(b) - weight(a))[0])
    .filter((reading) => size(reading) > 0)
    .sort((a, b) => size(b) - size(a));
}

function trait(reading: Compared, j: number, isOutcome: boolean): Markup {
  const { kind, figures, overall, effects, rough } = reading;
  const up = effects[j] > 0;
  // An outcome's deviation is not measured, so only a rate can be called slight.
  const slight = Math.abs(effects[j]) < (isOutcome ? (kind === 'share' ? SLIGHT_IN_A_RATE : 0) : SLIGHT);
  const words = WORDS[kind === 'share' || kind === 'date' ? kind : 'number'][Number(up)];
  const plain = `${slight ? 'slightly ' : ''}${words[0]}`;
  const phrase = rough ? `seemingly ${plain}` : !slight && isExtreme(reading, j) ? words[1] : plain;
  // The two figures read best with the same digits.
  const margin = Math.max(figures[j].margin ?? 0, overall.margin ?? 0);
  const [own, whole] = [figures[j], overall].map(
    (figure) => shownFigure(reading, kind === 'typical' ? figure : { ...figure, margin }).value,
  );
  return html`<li class="${up ? 'up' : 'down'}">
    ${phrase[0].toUpperCase()}${phrase.slice(1)} <b>${breakable(labelOf(reading))}</b>
    <span class="aside">${kind === 'typical' && 'typically '}${own}, against ${whole} overall</span>
  </li>`;
}

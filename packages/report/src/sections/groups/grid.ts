// All groups against all columns, coloured only where a difference is beyond the noise.
import { labelOf, shownFigure } from '@blindmeans/clustering/readings/reading';
import { figureTable } from '../../figure-table.ts';
import { type Markup, breakable, html } from '../../html.ts';
import type { Compared } from './differences.ts';
import { type Grouping, badgeKey, groupLabel } from './groups.ts';

const MOST_LINES = 100;

/** The effects, in deviations, at which a colour deepens. */
const STEPS = [0.2, 0.5, 1];

export function gridLegend(): Markup {
  return html`<ul class="key legend">
    <li class="up depth-2"><b>above overall</b></li>
    <li class="down depth-2"><b>below overall</b></li>
    <li class="noise"><b>any difference is within the noise</b></li>
  </ul>`;
}

export function grid(grouping: Grouping, readings: readonly Compared[]): Markup {
  const { shown, named, noun } = grouping;
  const heads = shown.map((group) => ({
    full: groupLabel(group, grouping),
    short: named || shown.length > 4 ? group.badge : `${noun} ${group.badge}`,
  }));
  const rows = readings.slice(0, MOST_LINES).map((reading) => ({
    label: html`<span>${breakable(labelOf(reading))}${reading.kind === 'typical' && html` <span class="aside">(typical)</span>`}</span>`,
    overall: shownFigure(reading, reading.overall),
    cells: shown.map(({ index }) => ({
      ...shownFigure(reading, reading.figures[index]),
      look: lookOf(reading.effects[index]),
    })),
  }));
  return html`${named && html`<div class="narrow">${badgeKey(grouping)}</div>`} ${figureTable(heads, rows)}
    ${readings.length > MOST_LINES && html`<p class="aside">These are the first ${MOST_LINES} lines of ${readings.length}. The result file has them all.</p>`}`;
}

export function lookOf(effect: number): string {
  if (effect === 0) return 'noise';
  return `${effect > 0 ? 'up' : 'down'} depth-${STEPS.filter((step) => Math.abs(effect) >= step).length}`;
}

// Columns that did not shape the clusters, cluster by cluster, beside the overall figure.
import { labelOf } from '@blindmeans/clustering/readings/reading';
import { type Markup, breakable, html } from '../../html.ts';
import { intervalBars } from '../../interval-bars.ts';
import type { Compared } from './differences.ts';
import { grid, gridLegend, lookOf } from './grid.ts';
import { type Grouping, groupLabel } from './groups.ts';

export function outcomesSection(grouping: Grouping, outcomes: readonly (readonly Compared[])[]): Markup {
  const single = outcomes.flatMap((readings) => (readings.length === 1 ? readings : []));
  const several = outcomes.filter((readings) => readings.length > 1);
  return html`<h2>Outcomes by cluster</h2>
    <p>These columns played no part in forming the clusters. They were measured afterwards. ${several.length > 0 && 'Only the commoner categories are listed.'}</p>
    ${gridLegend()}
    <div class="figures">${single.map((reading) => outcomeBars(grouping, reading))}</div>
    ${several.map((readings) => html`<h3>${breakable(readings[0].column)}</h3>${grid(grouping, readings)}`)}`;
}

function outcomeBars(grouping: Grouping, reading: Compared): Markup {
  const bars = grouping.shown.map((group) => ({
    label: groupLabel(group, grouping),
    figure: reading.figures[group.index],
    look: lookOf(reading.effects[group.index]),
  }));
  const what = reading.kind === 'share' ? `Share of each cluster's ${grouping.records}.` : 'Average.';
  const verdict =
    reading.separation > 0 ? '' : ' No cluster differs from the whole by more than noise could explain.';
  const caption = html`${breakable(labelOf(reading))}<span class="aside">${what}${verdict}</span>`;
  return intervalBars(reading, caption, bars, reading.overall);
}

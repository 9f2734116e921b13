// Clusters that have centres: who is in each, their outcomes, what moved, and how they differ.
import { centersModel } from '@blindmeans/clustering/points/centers-model';
import { centerReadings } from '@blindmeans/clustering/readings/center-readings';
import { profileReadings } from '@blindmeans/clustering/readings/profile-readings';
import type { StoredResult } from '@blindmeans/engine/result';
import { type Markup, html } from '../../html.ts';
import { cards } from '../groups/cards.ts';
import { type Compared, compare } from '../groups/differences.ts';
import { grid, gridLegend } from '../groups/grid.ts';
import type { Grouping } from '../groups/groups.ts';
import { outcomesSection } from '../groups/outcomes.ts';
import type { DrawnModel } from './drawn-model.ts';
import { mapSection } from './map.ts';
import { movedSection } from './moved.ts';

/** A category that differs nowhere gets a line only from this share. */
const COMMON = 0.1;

export async function centersSection(
  result: StoredResult,
  model: DrawnModel,
  grouping: Grouping,
): Promise<Markup> {
  const shares = grouping.all.map(({ share }) => share);
  const columns = compare(centerReadings(result, model), shares);
  // Each outcome is a question of its own, so asking about another does not change its answer.
  const outcomes = profileReadings(model.profile ?? {}, model).flatMap((readings) =>
    compare([readings], shares),
  );
  const exact = centersModel.shape.centers.safeParse(result.simulation?.reference).data;
  const reference = exact && centerReadings(result, { centers: exact, sizes: exact.map(() => 1) }).flat();
  return html`${cards(grouping, columns, outcomes)}
    <p class="aside">
      A cluster is a group of similar ${grouping.records}. Every figure has random noise in it, for privacy.
      ${
        model.margins
          ? '“±”, or a range in brackets, is how far that may have moved the figure (95%), and a difference is stated only where noise cannot explain it.'
          : `The method ${result.mechanism} does not say how much, so differences are judged by a rule of thumb, and small ones may be noise.`
      }
    </p>
    ${outcomes.length > 0 && outcomesSection(grouping, outcomes)}
    ${model.start && movedSection(result, model, model.start, grouping)}
    ${columns.length > 0 && columnsSection(grouping, columns)}
    ${await mapSection(result, grouping, columns.flat(), reference)}`;
}

function columnsSection(grouping: Grouping, columns: readonly (readonly Compared[])[]): Markup {
  const readings = columns.flatMap((lines) =>
    lines.filter(({ separation, overall }, i) => i === 0 || separation > 0 || overall.estimate >= COMMON),
  );
  return html`<h2>What sets them apart</h2>
    <p>
      Each cluster's average in every column that shaped it. The columns that separate the clusters best come first,
      and a deeper colour is a larger difference.
      ${readings.some(({ kind }) => kind === 'typical') && 'A “typical” value plays down the few very large ones, so it can be far below the average.'}
      ${readings.some(({ category }) => category !== undefined) && 'Rare categories are listed only where they stand out.'}
    </p>
    ${gridLegend()} ${grid(grouping, readings)}`;
}

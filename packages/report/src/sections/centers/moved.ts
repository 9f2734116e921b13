// What changed since the result that a run started from.
import { type MeasuredCenters, centerReadings } from '@blindmeans/clustering/readings/center-readings';
import {
  type Figure,
  type Reading,
  labelOf,
  shareOf,
  shareText,
  shownFigure,
  tellingCategories,
} from '@blindmeans/clustering/readings/reading';
import type { StoredResult } from '@blindmeans/engine/result';
import { type Markup, breakable, html } from '../../html.ts';
import { differ, distance, strictness } from '../groups/differences.ts';
import { type Group, type Grouping, groupLabel } from '../groups/groups.ts';

const MOST_CHANGES = 5;

export function movedSection(
  result: StoredResult,
  now: MeasuredCenters,
  start: MeasuredCenters,
  grouping: Grouping,
): Markup {
  const before = start.margins ? start : withLikeNoise(start, now);
  const earlier = new Map(
    centerReadings(result, before)
      .flat()
      .map((reading) => [labelOf(reading), reading.figures]),
  );
  const readings = centerReadings(result, now).flatMap(tellingCategories);
  const strict = strictness((readings.length + 1) * grouping.all.length);
  const line = (group: Group): Markup => {
    const j = group.index;
    const changes = readings
      .map((reading) => ({ reading, from: earlier.get(labelOf(reading))?.[j] ?? reading.figures[j] }))
      .filter(({ reading, from }) => differ(from, reading.figures[j], strict))
      .map((moved) => ({
        ...moved,
        size: Math.abs(distance(moved.reading, moved.from.estimate, moved.reading.figures[j].estimate)),
      }))
      .sort((a, b) => b.size - a.size);
    const more = changes.length - MOST_CHANGES;
    return html`<section>
      <h3>${groupLabel(group, grouping)}</h3>
      <ul>
        ${shareChange(shareOf(before, j), shareOf(now, j), strict, grouping.records)}
        ${changes.slice(0, MOST_CHANGES).map(({ reading, from }) => change(reading, from, reading.figures[j]))}
        ${more > 0 && html`<li class="aside">${more} more moved less.</li>`}
        ${changes.length === 0 && html`<li class="aside">${group.tooSmall ? 'It is too small to say which columns moved.' : 'No column moved by more than noise could explain.'}</li>`}
      </ul>
    </section>`;
  };
  return html`<h2>What moved since the earlier result</h2>
    <p>
      This run started from the earlier clusters, which keep their numbers. A change can also come from the
      clusters settling further, so that some appear even when the ${grouping.records} are the same.
      ${!start.margins && 'The earlier margins are not in this result, so that run is taken to have been as noisy as this one.'}
    </p>
    <div class="changes">${grouping.shown.map(line)}</div>`;
}

/** The same noise in a sum moves the centre of a smaller cluster further. */
function withLikeNoise(start: MeasuredCenters, now: MeasuredCenters): MeasuredCenters {
  const margins = now.margins?.map((cluster, j) =>
    start.sizes[j] > 0 && cluster
      ? cluster.map((margin) => margin * Math.max(1, now.sizes[j] / start.sizes[j]))
      : null,
  );
  return { ...start, margins, sizeMargins: now.sizeMargins };
}

function shareChange(from: Figure, to: Figure, strict: number, records: string): Markup {
  const [was, is] = [shareText(from.estimate), shareText(to.estimate)];
  if (was === is) return html`<li>Still ${is} of the ${records}.</li>`;
  if (!differ(from, to, strict))
    return html`<li>${is} of the ${records}. It was ${was}, which is within the noise.</li>`;
  const grew = to.estimate > from.estimate;
  return html`<li class="${grew ? 'up' : 'down'}"><b>${grew ? 'Grew' : 'Shrank'}</b> from ${was} to ${is} of the ${records}.</li>`;
}

function change(reading: Reading, from: Figure, to: Figure): Markup {
  const rose = to.estimate > from.estimate;
  const [was, is] = [from, to].map((figure) => shownFigure(reading, figure).value);
  const verb = reading.kind === 'date' ? 'moved' : rose ? 'rose' : 'fell';
  return html`<li class="${rose ? 'up' : 'down'}">
    <b>${breakable(labelOf(reading))}</b>${reading.kind === 'typical' && ' (typical)'} ${verb} from ${was} to ${is}.
  </li>`;
}

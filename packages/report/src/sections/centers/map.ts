// The centres in a plane: that of the two columns if there are only two, else the one that separates them best.
import { type Figure, type Reading, labelOf } from '@blindmeans/clustering/readings/reading';
import type { StoredResult } from '@blindmeans/engine/result';
import { argMax, dot, largest } from '@blindmeans/numerics/vectors';
import { type NumericColumn, isNumeric } from '@blindmeans/table/column';
import { type Markup, breakable, html } from '../../html.ts';
import { type Compared, distance } from '../groups/differences.ts';
import { type Grouping, badgeKey } from '../groups/groups.ts';
import { type Direction, separatingDirections } from './directions.ts';
import { type MapAxis, mapFigure } from './map-figure.ts';

const MOST_MIXED = 60;
const MOST_NAMED_IN_A_DIRECTION = 4;

/** With less than this, the centres lie along a line, and the table says all there is. */
const LEAST_SECOND_SHARE = 0.001;

/** A pair is named if the map shows less than this share of the distance between them. */
const LEAST_SEEN = 0.4;
const MOST_MISLEADING = 3;

interface Plane {
  readonly axes: readonly MapAxis[];
  readonly explanation?: Markup;
}

export async function mapSection(
  { columns }: StoredResult,
  grouping: Grouping,
  readings: readonly Compared[],
  reference: readonly Reading[] = [],
): Promise<Markup | undefined> {
  const exact = new Map(reference.map((reading) => [labelOf(reading), reading.figures]));
  const crossesOf = (reading: Reading): number[] =>
    exact.get(labelOf(reading))?.map(({ estimate }) => estimate) ?? [];
  const plain = readings.length === 2 && readings.every(({ kind }) => kind === 'mean' || kind === 'date');
  const plane = plain
    ? columnPlane(columns.filter(isNumeric), readings, crossesOf)
    : bestPlane(grouping, readings, crossesOf);
  const drawn = plane && (await mapFigure(plane.axes, grouping, readings[0].rough !== true));
  if (!drawn) return undefined;
  return html`<h2>A map of the clusters</h2>
    <div class="figures">
      ${drawn.figure}
      <div>${plane.explanation}${drawn.needsKey && badgeKey(grouping)}</div>
    </div>`;
}

function columnPlane(
  columns: readonly NumericColumn[],
  readings: readonly Reading[],
  crossesOf: (reading: Reading) => number[],
): Plane {
  return {
    axes: columns.flatMap((column) =>
      readings
        .filter((reading) => reading.column === column.name)
        .map((reading) => ({ column, figures: reading.figures, crosses: crossesOf(reading) })),
    ),
  };
}

function bestPlane(
  { all, shown }: Grouping,
  readings: readonly Compared[],
  crossesOf: (reading: Reading) => number[],
): Plane | undefined {
  // A column that holds only noise, or a cluster that noise has thrown far out, must not steer the map.
  const mixed = readings.filter(({ separation }) => separation > 0).slice(0, MOST_MIXED);
  const trusted = shown.filter(({ tooSmall }) => !tooSmall);
  const steering = trusted.length >= 3 ? trusted : shown;
  const placed = mixed.map((reading) => reading.figures.map((figure) => standardised(reading, figure)));
  const [across, up] = separatingDirections(
    steering.map(({ index }) => placed.map((figures) => figures[index].estimate)),
  );
  if (!up || up.share < LEAST_SECOND_SHARE) return undefined;

  const crosses = mixed.map((reading) =>
    crossesOf(reading).map((value) => distance(reading, reading.overall.estimate, value)),
  );
  const along = ({ weights }: Direction): MapAxis => ({
    figures: all.map(({ index }) =>
      combined(
        weights,
        placed.map((figures) => figures[index]),
      ),
    ),
    crosses: crosses[0].map((_, j) =>
      dot(
        weights,
        crosses.map((values) => values[j]),
      ),
    ),
  });
  const held = Math.round(100 * (across.share + up.share));
  const axes = [along(across), along(up)];
  const misleading = shown
    .flatMap((a) => shown.filter((b) => a.index < b.index).map((b) => [a, b]))
    .filter((pair) => pair.every((group) => trusted.includes(group)))
    .map(([a, b]) => {
      const gap = (figures: readonly Figure[]): number =>
        Math.abs(figures[a.index].estimate - figures[b.index].estimate);
      const gaps = placed.map(gap);
      const seen = Math.hypot(...axes.map(({ figures }) => gap(figures))) / Math.hypot(...gaps);
      return { a, b, seen, reading: mixed[argMax(gaps)] };
    })
    .filter(({ seen }) => seen < LEAST_SEEN)
    .sort((p, q) => p.seen - q.seen)
    .slice(0, MOST_MISLEADING);
  return {
    axes,
    explanation: html`<p>
        The map is drawn along the two directions that separate the clusters best.
        ${held < 100 && `Together they show ${held}% of the differences between the clusters.`}
        Clusters that lie close are alike.
      </p>
      <h3>→ Further right</h3>${inWords(across, mixed)}
      <h3>↑ Further up</h3>${inWords(up, mixed)}
      ${misleading.length > 0 && html`<h3>Further apart than they look</h3>`}
      ${misleading.map(({ a, b, reading }) => html`<p>${a.name} and ${b.name} differ most in ${breakable(labelOf(reading))}.</p>`)}`,
  };
}

/** In deviations from the overall figure. */
function standardised(reading: Reading, { estimate, margin }: Figure): Figure {
  return {
    estimate: distance(reading, reading.overall.estimate, estimate),
    margin: margin === null ? null : distance(reading, estimate - margin, estimate + margin) / 2,
  };
}

function combined(weights: readonly number[], figures: readonly Figure[]): Figure {
  const margins = figures.flatMap(({ margin }, c) => (margin === null ? [] : [weights[c] * margin]));
  return {
    estimate: dot(
      weights,
      figures.map(({ estimate }) => estimate),
    ),
    margin: margins.length < figures.length ? null : Math.hypot(...margins),
  };
}

function inWords({ weights }: Direction, readings: readonly Reading[]): Markup {
  const heaviest = largest(weights.map(Math.abs));
  const leading = readings
    .map((reading, c) => ({ reading, weight: weights[c] }))
    .filter(({ weight }) => Math.abs(weight) >= heaviest / 2)
    .sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight))
    .slice(0, MOST_NAMED_IN_A_DIRECTION);
  const side = (word: string, sign: number): Markup | false => {
    const some = leading.filter(({ weight }) => Math.sign(weight) === sign);
    const names = some.map(({ reading }, i) => html`${i > 0 && ', '}${breakable(labelOf(reading))}`);
    return some.length > 0 && html`<p>${word} ${names}.</p>`;
  };
  return html`${side('Higher', 1)}${side('Lower', -1)}`;
}

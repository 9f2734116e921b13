// Draws the clusters as dots in a plane, with their margins and labels.
import type { Figure } from '@blindmeans/clustering/readings/reading';
import { clamp, largest, sum } from '@blindmeans/numerics/vectors';
import type { NumericColumn } from '@blindmeans/table/column';
import { columnAxis, plotted } from '../../column-axis.ts';
import { ACCENT, DARK, FAINT, INK, figure } from '../../figure.ts';
import type { Markup } from '../../html.ts';
import { type Box, placeLabels } from '../../place-labels.ts';
import type { Group, Grouping } from '../groups/groups.ts';

export interface MapAxis {
  /** A mix of columns has none, and no scale worth printing. */
  readonly column?: NumericColumn;
  /** One for each cluster. */
  readonly figures: readonly Figure[];
  /** The centres found without privacy. */
  readonly crosses: readonly number[];
}

const FRAME = { width: 330, height: 260 };
const FONT_SIZE = 12;

/** Names longer than this, or more of them, are left to a key. */
const LONGEST_NAME = 22;
const MOST_NAMES = 10;

/** A label further than this from its dot is joined to it by a line. */
const NEAR = 5;

/** From a value to pixels, which count from the left and from the bottom, and back. */
interface Scale {
  readonly domain: [number, number];
  readonly pixel: (value: number) => number;
  readonly value: (pixel: number) => number;
}

export async function mapFigure(
  axes: readonly MapAxis[],
  grouping: Grouping,
  withMargins: boolean,
): Promise<{ figure: Markup; needsKey: boolean } | undefined> {
  const placeable = placeableAmong(grouping, axes);
  // Directions that mix columns take three centres to mean anything.
  if (placeable.length < (axes[0].column ? 2 : 3)) return undefined;
  const labelled = grouping.shown.filter((group) => placeable.includes(group));
  const groups = [...new Set([...labelled, ...placeable])];
  const ends = ({ figures }: MapAxis, { index }: Group): number[] => {
    const { estimate, margin } = figures[index];
    return [-1, 1].map((side) => estimate + side * (withMargins ? (margin ?? 0) : 0));
  };
  const [x, y] = scalesOf(
    axes.map((axis) => [...groups.flatMap((group) => ends(axis, group)), ...axis.crosses]),
    axes[0].column === undefined,
  );
  const biggest = largest(groups.map(({ share }) => share));
  const dots = groups.map(({ index, share }): Box => {
    const width = 6 + (groups.length > MOST_NAMES ? 8 : 22) * Math.sqrt(share / biggest || 0);
    const [across, up] = axes.map(({ figures }) => figures[index].estimate);
    return { x: x.pixel(across), y: y.pixel(up), width, height: width };
  });
  const byName = labelled.length <= MOST_NAMES && labelled.every(({ name }) => name.length <= LONGEST_NAME);
  const texts = labelled.map((group) => (byName ? group.name : group.badge));
  const labels = placeLabels(dots, texts.map(textSize), FRAME);

  const datum = (axis: number, value: number): number => {
    const { column } = axes[axis];
    return column ? plotted(column, value) : value;
  };
  const point = (box: Pick<Box, 'x' | 'y'>) => ({ x: datum(0, x.value(box.x)), y: datum(1, y.value(box.y)) });
  const channel = (axis: number, field: string) => {
    const [{ column }, { domain }] = [axes[axis], [x, y][axis]];
    const along = columnAxis(column ?? { name: '' }, column !== undefined, domain);
    return { field, ...along, scale: { ...along.scale, nice: false }, ...(!column && { axis: null }) };
  };
  const at = { x: channel(0, 'x'), y: channel(1, 'y') };
  const between = { ...at, x2: { field: 'x2' }, y2: { field: 'y2' } };
  const boxes = groups.map((group) => {
    const [[left, right], [bottom, top]] = axes.map((axis, a) =>
      ends(axis, group).map((end) => datum(a, end)),
    );
    return { x: left, x2: right, y: bottom, y2: top };
  });
  const leaders = labels.flatMap((label, j) => {
    const end = label && nearestPoint(label, dots[j]);
    if (!end || Math.hypot(end.x - dots[j].x, end.y - dots[j].y) <= dots[j].width / 2 + NEAR) return [];
    return [{ ...point(dots[j]), x2: point(end).x, y2: point(end).y }];
  });
  const crosses = axes[0].crosses.map((value, j) => ({
    x: datum(0, value),
    y: datum(1, axes[1].crosses[j]),
  }));
  const missing = grouping.all.length - groups.length;
  const help = [
    'Larger dots are larger clusters.',
    withMargins && 'Where noise may have moved a centre beyond its dot, a shaded box shows how far (95%).',
    groups.some(({ tooSmall }) => tooSmall) && 'Grey ones are too small to trust.',
    missing > 0 && `${missing > 1 ? `${missing} clusters are` : 'One cluster is'} too uncertain to place.`,
    crosses.length > 0 && 'Crosses mark the centres found without privacy.',
  ];
  const drawn = await figure('Where the centres lie', help.filter(Boolean).join(' '), {
    ...FRAME,
    autosize: { type: 'pad' },
    view: { stroke: '#d5dbe1' },
    layer: [
      {
        data: { values: withMargins ? boxes : [] },
        mark: { type: 'rect', fill: DARK, fillOpacity: 0.08, cornerRadius: 4 },
        encoding: between,
      },
      { data: { values: leaders }, mark: { type: 'rule', color: FAINT }, encoding: between },
      {
        data: {
          values: dots.map((dot, j) => ({
            ...point(dot),
            area: dot.width ** 2,
            colour: groups[j].tooSmall ? FAINT : INK,
          })),
        },
        mark: { type: 'circle', opacity: 0.75 },
        encoding: {
          ...at,
          color: { field: 'colour', type: 'nominal', scale: null },
          size: { field: 'area', type: 'quantitative', scale: null },
        },
      },
      {
        data: { values: crosses },
        mark: { type: 'text', text: '×', color: ACCENT, fontSize: 16 },
        encoding: at,
      },
      {
        data: { values: labels.flatMap((label, j) => (label ? [{ ...point(label), text: texts[j] }] : [])) },
        mark: { type: 'text', color: DARK, fontSize: FONT_SIZE },
        encoding: { ...at, text: { field: 'text' } },
      },
    ],
  });
  return { figure: drawn, needsKey: grouping.named && !byName };
}

/** A cluster whose margin is wider than all the centres together would only squeeze the others. */
function placeableAmong({ all }: Grouping, axes: readonly MapAxis[]): Group[] {
  const known = all.filter(({ index }) => axes.every(({ figures }) => figures[index].margin !== null));
  const extents = axes.map(({ figures }) => extentOf(known.map(({ index }) => figures[index].estimate)));
  return known.filter(
    ({ index, tooSmall }) =>
      !tooSmall || axes.every(({ figures }, a) => (figures[index].margin ?? 0) <= extents[a].length),
  );
}

function extentOf(values: readonly number[]): { middle: number; length: number } {
  const [low, high] = [-largest(values.map((value) => -value)), largest(values)];
  return { middle: low / 2 + high / 2, length: high - low };
}

/** With `alike`, a pixel stands for the same length on both axes, so that distances can be compared by eye. */
function scalesOf(values: readonly (readonly number[])[], alike: boolean): Scale[] {
  const sides = [FRAME.width, FRAME.height];
  const extents = values.map(extentOf);
  const steps = extents.map(({ length }, a) => (length || 1) / (0.74 * sides[a]));
  return extents.map(({ middle }, a) => {
    const step = alike ? largest(steps) : steps[a];
    const low = middle - (step * sides[a]) / 2;
    return {
      domain: [low, low + step * sides[a]],
      pixel: (value) => (value - low) / step,
      value: (pixel) => low + pixel * step,
    };
  });
}

/** Generous, since the reader's font is not known. */
function textSize(text: string): Pick<Box, 'width' | 'height'> {
  const ems = Array.from(text, (character) =>
    /[MWmw@%]|[^\0-\u2000]/u.test(character) ? 1 : /\p{Lu}/u.test(character) ? 0.78 : 0.62,
  );
  return { width: FONT_SIZE * sum(ems), height: 1.2 * FONT_SIZE };
}

function nearestPoint(box: Box, { x, y }: Box): Pick<Box, 'x' | 'y'> {
  return {
    x: clamp(x, box.x - box.width / 2, box.x + box.width / 2),
    y: clamp(y, box.y - box.height / 2, box.y + box.height / 2),
  };
}

// Clusters of any shape, drawn as the grid cells that they cover.
import type { StoredResult } from '@blindmeans/engine/result';
import { product } from '@blindmeans/numerics/vectors';
import { isNumeric } from '@blindmeans/table/column';
import { z } from 'zod';
import { barFigure } from '../bars.ts';
import { columnAxis, plotted } from '../column-axis.ts';
import { CHART_WIDTH, figure, figures } from '../figure.ts';
import { type Markup, html } from '../html.ts';

const spansModel = z.object({
  grid: z.object({
    low: z.array(z.number()),
    width: z.array(z.number()),
    bins: z.array(z.int().min(1)).min(1),
  }),
  spans: z.array(z.object({ size: z.number(), cells: z.array(z.number()) })),
});

type Model = z.infer<typeof spansModel>;

/** A finer grid is drawn this coarsely, which bounds the size of the page. */
const MOST_PIXELS = 200;
const MOST_LISTED = 20;

export function spansOf({ model }: StoredResult): Model | undefined {
  return spansModel.safeParse(model).data;
}

export async function spansSection(
  { columns }: StoredResult,
  model: Model,
  names?: readonly string[],
): Promise<Markup> {
  if (model.spans.length === 0) {
    return html`<h2>The clusters</h2>
      <p>No region is dense enough to stand out from the noise.</p>`;
  }
  const sizes = model.spans.map(({ size }, j) => ({
    label: names ? `${j} ${names[j]}` : `cluster ${j}`,
    value: Math.max(0, size),
  }));
  return html`<h2>The clusters</h2>
    <p>A cluster here is a connected region where rows lie densely. Rows outside every region count as noise.</p>
    ${await figures([spanMap(columns, model), barFigure('Sizes', 'About how many rows each has.', sizes, { title: 'rows' })])}`;
}

function spanMap(columns: StoredResult['columns'], model: Model): Promise<Markup> {
  const { low, width, bins } = model.grid;
  const [across, up = { name: '' }] = columns.filter(isNumeric);
  const edge = (axis: number, bin: number): number =>
    (low[axis] ?? 0) + Math.min(bin, bins[axis] ?? 1) * (width[axis] ?? 1);
  const values = stripsOf(model).map(({ span, x0, x1, y0, y1 }) => ({
    span,
    x0: plotted(across, edge(0, x0)),
    x1: plotted(across, edge(0, x1)),
    y0: plotted(up, edge(1, y0)),
    y1: plotted(up, edge(1, y1)),
  }));
  const whole = (axis: number): [number, number] => [edge(axis, 0), edge(axis, Infinity)];
  return figure('Where they lie', bins.length > 2 ? 'Seen along the first two columns.' : '', {
    width: CHART_WIDTH,
    height: bins.length > 1 ? 280 : 40,
    data: { values },
    mark: { type: 'rect', strokeWidth: 0.5 },
    encoding: {
      x: { field: 'x0', ...columnAxis(across, true, whole(0)) },
      x2: { field: 'x1' },
      y: { field: 'y0', ...columnAxis(up, true, whole(1)), ...(bins.length === 1 && { axis: null }) },
      y2: { field: 'y1' },
      stroke: { field: 'span', type: 'nominal', legend: null },
      fill: {
        field: 'span',
        type: 'nominal',
        title: 'cluster',
        legend: model.spans.length > MOST_LISTED ? null : { orient: 'bottom', columns: 10 },
      },
    },
  });
}

/** Each span's cells along the first two axes, joined into vertical strips; the ends are bin numbers. */
function stripsOf({
  grid: { bins },
  spans,
}: Model): { span: number; x0: number; x1: number; y0: number; y1: number }[] {
  const [columns, rows = 1] = bins;
  const depth = product(bins.slice(2));
  const [stepX, stepY] = [columns, rows].map((size) => Math.ceil(size / MOST_PIXELS));
  return spans.flatMap(({ cells }, span) => {
    const pixelOf = (cell: number): number => {
      const flat = Math.floor(cell / depth);
      // One spare pixel a column keeps a strip from running on into the next.
      return Math.floor(flat / rows / stepX) * (MOST_PIXELS + 1) + Math.floor((flat % rows) / stepY);
    };
    const pixels = new Set(cells.map(pixelOf));
    return [...pixels]
      .filter((pixel) => !pixels.has(pixel - 1))
      .map((start) => {
        let length = 1;
        while (pixels.has(start + length)) length++;
        const [x, y] = [Math.floor(start / (MOST_PIXELS + 1)), start % (MOST_PIXELS + 1)];
        return { span, x0: x * stepX, x1: (x + 1) * stepX, y0: y * stepY, y1: (y + length) * stepY };
      });
  });
}

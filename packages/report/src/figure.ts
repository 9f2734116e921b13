// Charts are drawn to SVG here, once, so that the page needs no script. Names from the result reach a chart only
// as data values or axis titles, never as field names or expressions.
import * as vega from 'vega';
import { type Config, type TopLevelSpec, compile } from 'vega-lite';
import { Markup, html } from './html.ts';

export const INK = '#2a6fb0';
export const FAINT = '#a9b4bf';
export const ACCENT = '#b3541e';
export const DARK = '#1c2530';

/** Close to a phone's width, so that labels stay readable when a chart is scaled to fit. */
export const CHART_WIDTH = 380;

const CONFIG: Config = {
  // Vega builds its descriptions as expressions around the titles. The caption describes the figure instead.
  aria: false,
  font: 'system-ui, sans-serif',
  autosize: { type: 'fit-x', contains: 'padding' },
  view: { stroke: null },
  mark: { color: INK },
  axis: {
    labelFontSize: 12,
    titleFontSize: 12,
    labelLimit: 200,
    gridColor: '#e8ecf0',
  },
  legend: { labelFontSize: 12, titleFontSize: 12 },
  axisQuantitative: { tickCount: 5, labelOverlap: true, labelSeparation: 8 },
  axisTemporal: { tickCount: 3, format: '%Y-%m-%d', labelOverlap: true, labelSeparation: 8 },
};

// Without a canvas Vega allows 0.8 em a character, which wastes much of a narrow chart. It leaves this hook untyped.
(vega as unknown as { textMetrics: { width: unknown } }).textMetrics.width = (
  item: { fontSize?: number },
  text: unknown,
) => 0.62 * (item.fontSize ?? 12) * String(text).length;

export async function figure(caption: string, help: string, spec: TopLevelSpec): Promise<Markup> {
  const view = new vega.View(
    vega.parse(compile(spec, { config: CONFIG, logger: vega.logger(vega.None) }).spec),
    { renderer: 'none' },
  );
  const svg = new Markup(await view.toSVG());
  view.finalize();
  return html`<figure>
    <figcaption>${caption}${help && html`<span class="aside">${help}</span>`}</figcaption>
    <div role="img" aria-label="${caption}">${svg}</div>
  </figure>`;
}

export async function figures(list: readonly (Promise<Markup> | undefined)[]): Promise<Markup> {
  return html`<div class="figures">${await Promise.all(list.filter((item) => item !== undefined))}</div>`;
}

// Figures on one scale, each with its interval. They are laid out as text, so long names wrap and none is cut off.
import { type Figure, type Reading, figureText } from '@blindmeans/clustering/readings/reading';
import { clamp } from '@blindmeans/numerics/vectors';
import { type Markup, html } from './html.ts';

export interface IntervalBar {
  readonly label: Markup | string;
  readonly figure: Figure;
  /** Its classes in the style sheet. */
  readonly look: string;
}

/** Bars from zero, or dots where zero is no natural start. A dashed line marks `overall`. */
export function intervalBars(
  reading: Pick<Reading, 'kind' | 'rough'>,
  caption: Markup,
  bars: readonly IntervalBar[],
  overall?: Figure,
): Markup {
  const ends = [...bars.map(({ figure }) => figure), ...(overall ? [overall] : [])].flatMap(
    ({ estimate, margin }) => (margin === null ? [] : [estimate - margin, estimate + margin]),
  );
  const isShare = reading.kind === 'share';
  const fromZero = isShare || (reading.kind !== 'date' && bars.every(({ figure }) => figure.estimate >= 0));
  const [low, high] = [fromZero ? 0 : Math.min(...ends), Math.min(isShare ? 1 : Infinity, Math.max(...ends))];
  const at = (x: number): number => (high > low ? clamp((100 * (x - low)) / (high - low), 0, 100) : 0);
  const span = (from: number, to: number): string =>
    `left:${at(from).toFixed(1)}%;width:${(at(to) - at(from)).toFixed(1)}%`;
  const marks = ({ estimate, margin }: Figure): Markup | false =>
    margin !== null &&
    html`<i class="${fromZero ? 'bar' : 'dot'}" style="${span(fromZero ? 0 : estimate, estimate)}"></i>
      ${!reading.rough && html`<i class="interval" style="${span(estimate - margin, estimate + margin)}"></i>`}`;
  const rule =
    typeof overall?.margin === 'number' &&
    html`<i class="rule" style="left:${at(overall.estimate).toFixed(1)}%"></i>`;
  const line = ({ label, figure, look }: IntervalBar): Markup =>
    html`<div class="${look}">
      <span>${label}</span><span class="track">${marks(figure)}${rule}</span><b>${figureText(reading, figure)}</b>
    </div>`;
  return html`<figure>
    <figcaption>${caption}</figcaption>
    <div class="bars">
      ${bars.map(line)}${overall && line({ label: 'Overall', figure: overall, look: 'overall' })}
    </div>
  </figure>`;
}

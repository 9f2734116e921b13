import { CHART_WIDTH, DARK, FAINT, INK, figure } from './figure.ts';
import type { Markup } from './html.ts';

export interface Bar {
  readonly label: string;
  readonly value: number;
  /** The ends of its interval. */
  readonly low?: number;
  readonly high?: number;
  readonly faint?: boolean;
}

const MOST_BARS = 40;

/** Horizontal bars in the order given. Of too many, the largest are kept. */
export function barFigure(
  caption: string,
  help: string,
  all: readonly Bar[],
  axis: { title: string; format?: string },
): Promise<Markup> {
  const kept = new Set(all.toSorted((a, b) => b.value - a.value).slice(0, MOST_BARS));
  // The space makes every label differ from the names that JavaScript objects inherit, which Vega trips over.
  const bars = all
    .filter((bar) => kept.has(bar))
    .map((bar) => ({ ...bar, label: `${bar.label} `, colour: bar.faint ? FAINT : INK }));
  const y = { field: 'label', type: 'nominal', sort: null, title: null, axis: { ticks: false } } as const;
  const x = (field: string) => ({ field, type: 'quantitative', axis }) as const;
  return figure(
    caption,
    all.length > MOST_BARS ? `${help} The ${MOST_BARS} largest of ${all.length}.` : help,
    {
      width: CHART_WIDTH,
      height: { step: bars.length > 12 ? 16 : 22 },
      layer: [
        {
          data: { values: bars },
          mark: 'bar',
          encoding: { y, x: x('value'), color: { field: 'colour', type: 'nominal', scale: null } },
        },
        ...(bars.some((bar) => bar.low !== undefined)
          ? [
              {
                data: { values: bars.filter((bar) => bar.low !== undefined) },
                mark: { type: 'rule', color: DARK, strokeWidth: 1.5 },
                encoding: { y, x: x('low'), x2: { field: 'high' } },
              } as const,
            ]
          : []),
      ],
    },
  );
}

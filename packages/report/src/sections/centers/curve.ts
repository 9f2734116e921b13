// The cost of each number of clusters that was tried.
import { ACCENT, CHART_WIDTH, figure } from '../../figure.ts';
import type { Markup } from '../../html.ts';
import type { DrawnModel } from './drawn-model.ts';

export function curveFigure(curve: NonNullable<DrawnModel['curve']>, chosen: number): Promise<Markup> {
  const values = curve.map(({ k, cost }) => ({ k, cost: Math.max(cost, 1e-12) }));
  const help =
    'More clusters always fit more closely. The ring marks the number shown here; a sharp bend marks a natural one.';
  return figure('How closely each number of clusters fits', help, {
    width: CHART_WIDTH,
    height: 190,
    encoding: {
      x: {
        field: 'k',
        type: 'quantitative',
        title: 'number of clusters',
        axis: { tickMinStep: 1 },
        scale: { zero: false },
      },
      y: {
        field: 'cost',
        type: 'quantitative',
        title: 'spread left in the clusters',
        scale: { type: 'log', nice: false, padding: 10 },
      },
    },
    layer: [
      { data: { values }, mark: { type: 'line', point: true } },
      {
        data: { values: values.filter(({ k }) => k === chosen) },
        mark: { type: 'point', size: 260, color: ACCENT, strokeWidth: 2.5 },
      },
    ],
  });
}

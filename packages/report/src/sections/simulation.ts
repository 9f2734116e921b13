// What a simulation knows and a real run cannot: the error against the true rows.
import { formatNumber } from '@blindmeans/engine/format-number';
import { measureOf } from '@blindmeans/engine/measures';
import type { SimulationReport } from '@blindmeans/engine/result';
import { CHART_WIDTH, figure } from '../figure.ts';
import { type Markup, html } from '../html.ts';
import { table } from '../tables.ts';

/** The measure that is drawn against ε is the first of these that a simulation has. */
const HEADLINE_MEASURES = [
  'distanceRatio',
  'ratio',
  'nicv',
  'twoWayDistance',
  'oneWayDistance',
  'misclassified',
  'meanAbsoluteError',
  'agreement',
  'countError',
];

export async function simulationSection({ error, sweep = [] }: SimulationReport): Promise<Markup> {
  const rows = Object.entries(error).map(([name, value]) => [
    measureOf(name).label,
    formatNumber(value),
    measureOf(name).meaning,
  ]);
  const drawn = HEADLINE_MEASURES.find(
    (name) => sweep.length > 1 && sweep.every((point) => name in point.error),
  );
  return html`<h2>Compared with no privacy</h2>
    <p class="caution"><b>Not private.</b> This section was worked out from the true rows.</p>
    ${rows.length > 0 ? html`<div class="prose">${table({ header: ['measure', 'value', 'meaning'], rows })}</div>` : html`<p>No measure of error applies to this kind of result.</p>`}
    ${drawn && (await sweepFigure(sweep, drawn))}`;
}

function sweepFigure(sweep: NonNullable<SimulationReport['sweep']>, measure: string): Promise<Markup> {
  const values = sweep.map(({ epsilon, error }) => ({ epsilon, error: error[measure] }));
  const { runs } = sweep[0];
  return figure(
    'Error against ε',
    `A larger ε means less noise and less privacy. Each point is ${runs > 1 ? `the mean of ${runs} runs` : 'one run'}.`,
    {
      width: CHART_WIDTH,
      height: 190,
      data: { values },
      mark: { type: 'line', point: true },
      encoding: {
        x: {
          field: 'epsilon',
          type: 'quantitative',
          title: 'ε',
          scale: { type: 'log', nice: false, padding: 12 },
          axis: { values: values.map((point) => point.epsilon), format: '~g' },
        },
        y: {
          field: 'error',
          type: 'quantitative',
          title: measure === 'ratio' ? 'error over that without privacy' : measureOf(measure).label,
        },
      },
    },
  );
}

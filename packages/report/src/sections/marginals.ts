// A synthetic table, one column at a time.
import type { Sampler } from '@blindmeans/engine/uses';
import { seededRandom } from '@blindmeans/numerics/random';
import { type Column, keepsGaps } from '@blindmeans/table/column';
import { type Bar, barFigure } from '../bars.ts';
import { figures } from '../figure.ts';
import { type Markup, html } from '../html.ts';
import { MOST_CHARTED_COLUMNS, slicesOf } from './slices.ts';

const ROWS_DRAWN = 10_000;

export function barsOf(column: Column, cells: readonly number[]): Bar[] {
  const slices = slicesOf(column);
  const bars = slices.map(({ label }) => ({ label, value: 0 }));
  const gaps = { label: '(missing)', value: 0 };
  for (const cell of cells) {
    const slice = slices.findIndex(({ last }) => cell <= last);
    (Number.isNaN(cell) ? gaps : bars[slice < 0 ? bars.length - 1 : slice]).value += 1 / cells.length;
  }
  return keepsGaps(column) ? [...bars, gaps] : bars;
}

export async function marginalsSection(sampler: Sampler): Promise<Markup> {
  const rows = sampler.rows(ROWS_DRAWN, seededRandom(0, 'report'), 0);
  const charts = sampler.columns.slice(0, MOST_CHARTED_COLUMNS).map((column, c) =>
    barFigure(
      column.name,
      '',
      barsOf(
        column,
        rows.map((row) => Number(row[c])),
      ),
      { title: 'share of rows', format: '~%' },
    ),
  );
  return html`<h2>The synthetic table</h2>
    <p>
      It stands in for about ${Math.max(0, Math.round(sampler.size)).toLocaleString('en')} real rows. Its own rows are made
      up: they follow the patterns of the real ones, but are nobody's record. Each chart shows one column of
      ${ROWS_DRAWN.toLocaleString('en')} of them.
      ${sampler.columns.length > MOST_CHARTED_COLUMNS && `These are the first ${MOST_CHARTED_COLUMNS} columns.`}
    </p>
    ${await figures(charts)}`;
}

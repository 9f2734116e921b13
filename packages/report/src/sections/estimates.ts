// A counting result, asked about one column at a time.
import { formatNumber } from '@blindmeans/engine/format-number';
import type { StoredResult } from '@blindmeans/engine/result';
import type { Answerer, Estimate, Where } from '@blindmeans/engine/uses';
import { InputError } from '@blindmeans/errors/index';
import { barFigure } from '../bars.ts';
import { figures } from '../figure.ts';
import { type Markup, html } from '../html.ts';
import { MOST_CHARTED_COLUMNS, slicesOf } from './slices.ts';

const MOST_QUESTIONS_PER_COLUMN = 200;

export async function estimatesSection(
  { columns }: StoredResult,
  answer: Answerer,
): Promise<Markup | undefined> {
  const notes = new Set<string>();
  const ask = (where: Where): Estimate | undefined => {
    try {
      const estimate = answer({ where, level: 0.95 });
      if (estimate.covers === 'noise')
        notes.add('The intervals cover the added noise only, not any error from grouping values together.');
      return estimate;
    } catch (error) {
      // Not every result can be asked about every column.
      if (error instanceof InputError) return undefined;
      throw error;
    }
  };
  const total = ask({});
  const charts = columns.slice(0, MOST_CHARTED_COLUMNS).flatMap((column) => {
    const slices = slicesOf(column);
    const bars = slices.slice(0, MOST_QUESTIONS_PER_COLUMN).flatMap(({ label, values }) => {
      const found = ask(Object.fromEntries([[column.name, values]]));
      return found
        ? [{ label, value: found.estimate, low: found.interval?.[0], high: found.interval?.[1] }]
        : [];
    });
    if (bars.some((bar) => bar.low !== undefined))
      notes.add('A line shows the range that holds the true count with 95% confidence.');
    const help =
      slices.length > MOST_QUESTIONS_PER_COLUMN ? `Among its first ${MOST_QUESTIONS_PER_COLUMN} values.` : '';
    return bars.length > 0 ? [barFigure(column.name, help, bars, { title: 'estimated count' })] : [];
  });
  if (!total && charts.length === 0) return undefined;
  const [low, high] = (total?.interval ?? []).map((end) => formatNumber(end));
  return html`<h2>The counts</h2>
    ${total && html`<p>The total is about <b>${formatNumber(total.estimate)}</b>${low !== undefined && ` (95% interval ${low} to ${high})`}.</p>`}
    <p>Noise can make a small count negative. ${[...notes].join(' ')}</p>
    ${await figures(charts)}`;
}

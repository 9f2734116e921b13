// Who took part, where the budget went, and what was promised.
import { shareText } from '@blindmeans/clustering/readings/reading';
import { formatNumber } from '@blindmeans/engine/format-number';
import { guaranteeInPlainWords } from '@blindmeans/engine/guarantee';
import type { Privacy, StoredResult } from '@blindmeans/engine/result';
import { type Markup, html } from '../html.ts';
import { intervalBars } from '../interval-bars.ts';

const NOISE_ADDED_BY: Readonly<Record<Privacy['noise'], string>> = {
  local: 'The rows were pooled on one trusted machine, which added the noise.',
  aggregator:
    'Each kept its rows. An aggregator that saw only masked numbers added the noise; it is trusted not to collude with the analyst.',
  holders: 'Each kept its rows and added a share of the noise. The aggregator saw only masked numbers.',
};

/** From this share, the rows that are left may not be like the whole. */
const MANY_SKIPPED = 0.05;

/** What a reader must know before the findings. */
export function cautionsSection(
  { privacy, complete, dropped = [], rows }: StoredResult,
  records: string,
  warnings: readonly string[],
): Markup {
  const skipped =
    rows && rows.skipped.estimate > 2 * rows.skipped.margin
      ? rows.skipped.estimate / (rows.skipped.estimate + rows.used.estimate)
      : 0;
  const cautions = [
    privacy?.private === false &&
      html`<b>Not private.</b> ${privacy.draft ? 'Its bounds and categories were read off the rows.' : 'This is a simulation. It holds figures from the true rows, and any seed removes its noise.'} Do not pass it on if the rows are real.`,
    privacy?.notion === 'distance' && html`<b>A weaker promise.</b> ${guaranteeInPlainWords(privacy)[0]}`,
    privacy &&
      !complete &&
      html`<b>Incomplete.</b> The run broke off. This is what had been paid for by then.`,
    ...dropped.map(
      ({ holder, round }) => html`${holder} dropped out. Its rows are missing from round ${round} on.`,
    ),
    skipped >= MANY_SKIPPED &&
      html`<b>About ${shareText(skipped)} of the ${records} are not in these figures,</b> because they have gaps.`,
    ...warnings.filter((warning) => privacy?.notion !== 'distance' || !warning.includes('a weaker promise')),
  ];
  return html`${cautions.map((caution) => (caution ? html`<p class="caution">${caution}</p>` : undefined))}`;
}

export function promiseSection({ privacy, holders }: StoredResult): Markup | undefined {
  if (!privacy) return undefined;
  const [what, howStrong] = guaranteeInPlainWords(privacy);
  return html`<h2>${privacy.private ? 'Privacy' : `What a ${privacy.draft ? 'reviewed schema' : 'real run'} would promise`}</h2>
    <p class="${privacy.notion === 'distance' ? 'caution' : 'promise'}">${what}</p>
    <p>
      ${holders.length > 0 && html`The rows came from ${holders.length} data holder${holders.length > 1 && 's'}: <b>${holders.join(', ')}</b>.`}
      ${NOISE_ADDED_BY[privacy.noise]}
    </p>
    <p class="aside">${howStrong}</p>`;
}

export function budgetSection({ privacy, spending, rounds }: StoredResult): Markup | undefined {
  if (!privacy) return undefined;
  const { epsilon, delta } = privacy;
  // The shares are exact. The margin only sets their digits.
  const shares = spending.map(({ stage, share }) => ({
    label: stage,
    figure: { estimate: share, margin: 0.005 },
    look: 'plain',
  }));
  return html`<h3>Where the privacy budget went</h3>
    <p>
      Every look at the data uses up some of a fixed allowance, called ε (epsilon); a smaller one means more noise and more
      privacy. This run had ε = ${epsilon}${delta > 0 && ` and δ = ${formatNumber(delta)}`}, over ${rounds} round${rounds !== 1 && 's'}.
      Further runs on the same rows add to it; reading or sharing this result does not.
    </p>
    ${shares.length > 0 && intervalBars({ kind: 'share', rough: true }, html`Share of the budget, by step`, shares)}`;
}

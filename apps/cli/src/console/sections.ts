// The parts of the holder's page. Everything goes through the `html` tag, so an analyst's text stays text.
import type { Statement } from '@blindmeans/client/ledger/ledger';
import { fromUnits, toUnits } from '@blindmeans/client/ledger/decimal';
import { capOf } from '@blindmeans/client/ledger/rationing';
import type { TimelineRow } from '@blindmeans/client/ledger/timeline';
import { formatNumber } from '@blindmeans/engine/format-number';
import { fingerprint } from '@blindmeans/protocol/federation';
import { APPROVAL_MS } from '@blindmeans/protocol/limits';
import { type Markup, html } from '@blindmeans/report/html';
import { personText } from '@blindmeans/table/people/person';
import { recordNoun } from '@blindmeans/table/report';
import type { Records, Subject } from './view.ts';
import type { WaitingRun } from './waiting-runs.ts';

const LATEST_ROWS = 50;

const EVENT_NAMES: Record<TimelineRow['event'], string> = {
  charged: 'Served',
  approved: 'Approved',
  refused: 'Refused',
  failed: 'Could not serve',
  lapsed: 'Did not run',
  paused: 'Paused',
  resumed: 'Resumed',
  reloaded: 'Reloaded',
  budget: 'Budget changed',
  capped: 'Caps changed',
  omitted: 'Older lines',
};

export function statusSection({ agent }: Subject): Markup {
  const [tone, word] = agent.offline === undefined ? ['good', 'Connected'] : ['bad', 'Not connected'];
  return html`<div class="bar">
      <div>
        <h1>${agent.name}</h1>
        <p>
          <span class="pill ${tone}">${word}</span> ${agent.paused && html`<span class="pill bad">Paused</span>`}
          Holder in ${agent.federation.name}
        </p>
      </div>
      <div>
        ${button('pause', agent.paused ? 'resume' : 'pause', agent.paused ? 'Resume' : 'Pause')}
        ${button('reload', 'reload', 'Reload files')}
      </div>
    </div>
    ${agent.offline !== undefined && html`<p class="caution">${agent.offline}</p>`}
    ${agent.paused && html`<p class="caution">Every new run is refused until you resume. A run that was already accepted finishes.</p>`}`;
}

/** Oldest first, so that a new run moves none that is being read. */
export function waitingSection(subject: Subject): Markup {
  const { waiting, conditions } = subject;
  const none = waiting
    ? 'No run is waiting. One that is asked for will appear here.'
    : conditions.approve
      ? 'Runs are decided by the approval program that this agent was started with.'
      : 'Runs within the budget are served without asking. To decide each one here, have the agent started with --approve.';
  const runs = waiting?.all ?? [];
  return html`<h2>Waiting for your decision</h2>
    ${runs.length === 0 ? html`<p class="aside">${none}</p>` : runs.map((each) => waitingCard(subject, each))}`;
}

function waitingCard({ agent }: Subject, { id, run, since }: WaitingRun): Markup {
  const left = agent.ledger.leftAfter(run);
  const weaker = `This run hides only a move of up to ${run.distance} in a record. It does not hide who is in your data.`;
  return html`<article id="run-${id}" aria-labelledby="title-${id}">
    <h3 id="title-${id}">${run.analyst} asks for a run</h3>
    ${run.distance !== undefined && html`<p class="caution">${weaker}</p>`}
    ${facts([
      ['Cost', cost(run)],
      ['Left afterwards', cost(left)],
      ['Protects', run.person ? `Each person: ${personText(run.person)}` : 'Each row'],
      ['Columns', run.columns.join(', ')],
      ['Rows', run.where ? `Only those with ${run.where.join(' and ')}` : 'All'],
      ['Purpose', run.purpose === undefined ? 'None given' : quoted(run.purpose)],
      ['Method', quoted(run.mechanism)],
      ['Decide by', moment(new Date(since.getTime() + APPROVAL_MS).toISOString())],
    ])}
    <p class="aside">The agent enforces the cost, the columns and the rows. The purpose and the method are the analyst's word.</p>
    <p>
      ${button(`approve-${id}`, `waiting/${id}/approve`, 'Approve', 'primary')}
      ${button(`refuse-${id}`, `waiting/${id}/refuse`, 'Refuse')}
    </p>
  </article>`;
}

export function budgetSection({ agent, conditions }: Subject, { ledger }: Records): Markup {
  const capped = agent.federation.analysts.flatMap(({ name }) => {
    const cap = capOf(conditions, name);
    return cap
      ? [
          [
            name,
            `ε = ${amount(agent.ledger.leftFor(name).epsilon)} free, of a share of ${amount(cap.budget)}`,
          ] as const,
        ]
      : [];
  });
  return html`<h2>Privacy budget</h2>
    ${gauge(ledger)}
    <p class="aside">Each run uses some up for good. The less ε that is spent in all, the less can be learnt about any one ${ledger.unit ?? 'record'}.</p>
    ${conditions.maxEpsilonPerRun !== undefined && html`<p>One run may cost at most ε = ${conditions.maxEpsilonPerRun}.</p>`}
    ${capped.length > 0 && facts(capped)}
    ${ledger.distance && html`<h3>Distance-based runs, with a weaker promise</h3>${gauge(ledger.distance)}`}`;
}

function gauge({ budget, spent, budgetDelta, spentDelta, runs }: Statement): Markup {
  const rest = (all: number, used: number): number => Math.max(0, fromUnits(toUnits(all) - toUnits(used)));
  const left = rest(budget, spent);
  return html`<p><strong class="figure">ε = ${amount(left)} left</strong> of ${amount(budget)}</p>
    <meter max="${budget}" value="${left}" aria-label="Budget left"></meter>
    <p>δ = ${amount(rest(budgetDelta, spentDelta))} left of ${amount(budgetDelta)}. ${runs.length} ${runs.length === 1 ? 'run' : 'runs'} served.</p>`;
}

export function federationSection({ agent: { federation }, conditions }: Subject): Markup {
  const names = (parties: readonly { name: string }[]): string => parties.map(({ name }) => name).join(', ');
  const barred = federation.columns.filter(({ name }) => conditions.allowedColumns?.includes(name) === false);
  return html`<h2>Federation</h2>
    ${facts([
      ['Fingerprint', html`<code>${fingerprint(federation)}</code>`],
      ['Holders', `${names(federation.holders)}. A run needs ${federation.minHolders}.`],
      ['Analysts', names(federation.analysts)],
      ['Noise', `Added by the ${federation.noise}`],
      ...(barred.length > 0 ? [['Barred columns', names(barred)] as const] : []),
    ])}
    <p class="aside">Every party should see the same fingerprint. Compare it with them by telephone.</p>`;
}

export function dataSection({ files: { report, readAt, failure } }: Subject): Markup {
  const rows = report.columns.map(
    ({ name, standIn, missing, unreadable, clipped, rounded }) =>
      html`<tr>
        <th scope="row">${name}${standIn && html` <span class="aside">(gaps take a stand-in)</span>`}</th>
        ${[missing, unreadable, clipped, rounded].map((tally) => html`<td class="number">${count(tally.count)}</td>`)}
      </tr>`,
  );
  const gapped = report.rows - report.kept;
  return html`<h2>Your data</h2>
    ${failure !== undefined && html`<p class="caution">The last reload failed, so the earlier files are still in use. ${failure}</p>`}
    <p>
      ${report.name} had ${count(report.rows)} ${recordNoun(report) === 'person' ? 'people' : 'rows'} at ${moment(readAt.toISOString())}.
      ${gapped === 0 ? 'None would be skipped.' : `A run that needs every column would skip ${count(gapped)}, for an empty or unreadable cell.`}
      These figures never leave this machine.
    </p>
    ${table('Cells that would be skipped or changed', ['Column'], ['Empty', 'Unreadable', 'Clipped to bounds', 'Rounded'], rows)}`;
}

export function historySection({ timeline, results }: Records, showsAll: boolean): Markup {
  const shown = (showsAll ? timeline : timeline.slice(-LATEST_ROWS)).toReversed();
  const rows = shown.map((row) => {
    const asked =
      row.columns && `${row.columns.join(', ')}${row.where ? `, where ${row.where.join(' and ')}` : ''}`;
    const report =
      results.has(row.id ?? '') && html`<a id="report-${row.id}" href="runs/${row.id}/report">Report</a>`;
    return html`<tr>
      <td>${moment(row.time)}</td>
      <td><span class="event ${row.event}">${EVENT_NAMES[row.event]}</span> ${report}</td>
      <td>${row.analyst}</td>
      <td class="prose">
        ${row.purpose !== undefined && html`<div>${quoted(row.purpose)}</div>`}
        ${row.mechanism !== undefined && html`<div class="aside">${quoted(row.mechanism)} on ${asked}, for ε = ${row.epsilon}</div>`}
        ${row.detail !== undefined && html`<div>${row.detail}</div>`}
      </td>
      <td class="number">${row.event === 'charged' && amount(row.epsilon ?? 0)}</td>
    </tr>`;
  });
  return html`<div class="bar">
      <h2>History</h2>
      <a id="export" href="history.csv" download>Export as CSV</a>
    </div>
    ${rows.length === 0 ? html`<p class="aside">Nothing has been asked for yet.</p>` : table('History', ['When', 'What', 'Analyst', 'Details'], ['ε spent'], rows)}
    ${shown.length < timeline.length && html`<p><a id="all" href="?all">Show all ${count(timeline.length)}</a></p>`}`;
}

function button(id: string, action: string, label: string, kind = ''): Markup {
  return html`<button type="button" id="${id}" class="${kind}" data-action="${action}">${label}</button>`;
}

function facts(pairs: readonly (readonly [string, Markup | string])[]): Markup {
  return html`<dl>${pairs.map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>`;
}

/** It takes the focus, so that the keyboard can scroll it on a narrow screen. */
function table(
  label: string,
  texts: readonly string[],
  numbers: readonly string[],
  rows: readonly Markup[],
): Markup {
  return html`<div class="scroll" id="${label.replaceAll(' ', '-')}" role="group" aria-label="${label}" tabindex="0">
    <table>
      <thead>
        <tr>
          ${texts.map((name) => html`<th scope="col">${name}</th>`)}
          ${numbers.map((name) => html`<th scope="col" class="number">${name}</th>`)}
        </tr>
      </thead>
      <tbody>${rows}</tbody>
    </table>
  </div>`;
}

/** An analyst's own words, set apart so that they cannot pass for the page's or reorder those around them. */
function quoted(text: string): Markup {
  return html`<q><bdi>${text}</bdi></q>`;
}

function moment(iso: string): Markup {
  return html`<time datetime="${iso}">${iso.slice(0, 16).replace('T', ' ')} UTC</time>`;
}

function cost({ epsilon, delta }: { readonly epsilon: number; readonly delta: number }): string {
  return `ε = ${amount(epsilon)}, δ = ${amount(delta)}`;
}

function amount(value: number): string {
  return formatNumber(value, 12);
}

function count(value: number): string {
  return value.toLocaleString('en');
}

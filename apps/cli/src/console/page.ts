// The holder's page as a whole. The server draws every part; the script only swaps in those that have changed.
import { messageOf } from '@blindmeans/errors/index';
import { type Markup, html } from '@blindmeans/report/html';
import {
  budgetSection,
  dataSection,
  federationSection,
  historySection,
  statusSection,
  waitingSection,
} from './sections.ts';
import type { Records, Subject } from './view.ts';

export interface PageState {
  readonly title: string;
  readonly waiting: readonly string[];
  /** By the id of the element that each fills. */
  readonly parts: Readonly<
    Record<'status' | 'waiting' | 'budget' | 'federation' | 'data' | 'history', Markup>
  >;
}

/** `records` is an error if the state folder cannot be read. The rest of the page still works then. */
export function pageState(subject: Subject, records: Records | Error, showsAll: boolean): PageState {
  const waiting = subject.waiting?.all.map(({ id }) => id) ?? [];
  const isBroken = records instanceof Error;
  return {
    title: `${waiting.length > 0 ? `(${waiting.length}) ` : ''}${subject.agent.name}: blindmeans`,
    waiting,
    parts: {
      status: statusSection(subject),
      waiting: waitingSection(subject),
      budget: isBroken
        ? html`<h2>Privacy budget</h2><p class="caution">${messageOf(records)}</p>`
        : budgetSection(subject, records),
      federation: federationSection(subject),
      data: dataSection(subject),
      history: isBroken ? html`` : historySection(records, showsAll),
    },
  };
}

export function wholePage({ title, parts }: PageState): string {
  return html`<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <title>${title}</title>
    <link rel="icon" href="data:," />
    <link rel="stylesheet" href="page.css" />
    <script src="page.js" defer></script>
  </head>
  <body>
    <header id="status">${parts.status}</header>
    <p id="lost" class="caution" role="alert" hidden>
      The agent does not answer, so this page is out of date. If it was restarted, its log has the page's new address.
    </p>
    <noscript><p class="caution">This page needs JavaScript to update itself and to act.</p></noscript>
    <p id="said" role="status" tabindex="-1"></p>
    <main>
      <section id="waiting">${parts.waiting}</section>
      <div class="pair">
        <section id="budget">${parts.budget}</section>
        <section id="federation">${parts.federation}</section>
      </div>
      <section id="data">${parts.data}</section>
      <section id="history">${parts.history}</section>
    </main>
  </body>
</html>`.source;
}

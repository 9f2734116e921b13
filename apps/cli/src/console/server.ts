// The holder's page, served by the agent itself on loopback.
import { once } from 'node:events';
import { type IncomingMessage, type OutgoingHttpHeaders, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Turns } from '@blindmeans/client/ledger/turns';
import { RunError, messageOf } from '@blindmeans/errors/index';
import { admittedPath, newSecret } from './gate.ts';
import { historyCsv } from './history-csv.ts';
import { PAGE_SCRIPT } from './page-script.ts';
import { PAGE_STYLE } from './page-style.ts';
import { type PageState, pageState, wholePage } from './page.ts';
import { drawReport } from './saved-report.ts';
import { type Records, type Subject, recordsReader } from './view.ts';

const NOTHING_ELSE = "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
const PAGE_POLICY = `${NOTHING_ELSE}; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:`;
/** A report is made from what an analyst sent, so it runs nothing and does not count as this site. */
const REPORT_POLICY = `${NOTHING_ELSE}; style-src 'unsafe-inline'; sandbox`;

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': PAGE_POLICY,
  'cross-origin-resource-policy': 'same-origin',
  // With none at all, a browser would not name this origin in its own requests.
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
};

interface Reply {
  readonly body: string;
  readonly status?: number;
  /** By default, plain text. */
  readonly type?: string;
  readonly headers?: OutgoingHttpHeaders;
}

const NOT_FOUND: Reply = { status: 404, body: 'There is no such page.' };
const FORBIDDEN: Reply = {
  status: 403,
  body: "Open the whole address that the agent's log gives. It changes each time that the agent starts.",
};

export interface HolderConsole {
  /** With its secret. */
  readonly url: string;
  /** Until this is called, the page says that the agent is starting. */
  show(subject: Subject): void;
  close(): Promise<void>;
}

/** Takes the port before the agent starts, so that an agent never runs without the page that controls it. */
export async function openConsole(port: number): Promise<HolderConsole> {
  const secret = newSecret();
  const closing = new AbortController();
  let routes: Routes | undefined;
  const answer = async (request: IncomingMessage): Promise<Reply> => {
    const path = admittedPath(request, secret);
    if (path === undefined) return FORBIDDEN;
    if (path === '') return { status: 308, body: '', headers: { location: `/${secret}/` } };
    if (!routes) return { status: 503, body: 'The agent is starting.' };
    if (request.method === 'POST') return routes.act(path);
    if (request.method !== 'GET' && request.method !== 'HEAD')
      return { status: 405, body: 'Only GET and POST are served.' };
    return routes.read(path, request.url?.endsWith('?all') ?? false);
  };
  const server = createServer((request, response) => {
    void answer(request)
      .catch((error: unknown): Reply => ({ status: 500, body: messageOf(error) }))
      .then(({ body, status = 200, type = 'text/plain', headers }) =>
        response
          .writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8`, ...headers })
          .end(body),
      );
  });
  try {
    await once(server.listen({ host: '127.0.0.1', port }), 'listening');
  } catch (cause) {
    throw new RunError(
      `Cannot serve the page on port ${port}: ${messageOf(cause)}. Choose another, or 0 for any.`,
      { cause },
    );
  }
  // A failed accept loses only that caller.
  server.on('error', () => {});
  return {
    // A listening TCP server always has an AddressInfo.
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/${secret}/`,
    show: (subject) => void (routes = new Routes(subject, closing.signal)),
    close: () =>
      new Promise((resolve) => {
        closing.abort();
        server.close(() => resolve()).closeAllConnections();
      }),
  };
}

class Routes {
  readonly #subject: Subject;
  readonly #closing: AbortSignal;
  readonly #records: () => Promise<Records>;
  readonly #reports = new Turns();

  constructor(subject: Subject, closing: AbortSignal) {
    this.#subject = subject;
    this.#closing = closing;
    this.#records = recordsReader(subject);
  }

  async read(path: string, showsAll: boolean): Promise<Reply> {
    switch (path) {
      case '/':
        return { type: 'text/html', body: wholePage(await this.#state(showsAll)) };
      case '/state':
        return { type: 'application/json', body: JSON.stringify(await this.#state(showsAll)) };
      case '/page.js':
        return { type: 'text/javascript', body: PAGE_SCRIPT };
      case '/page.css':
        return { type: 'text/css', body: PAGE_STYLE };
      case '/history.csv': {
        const headers = { 'content-disposition': 'attachment; filename="history.csv"' };
        return { type: 'text/csv', headers, body: historyCsv((await this.#records()).timeline) };
      }
      default:
        return this.#report(/^\/runs\/(\w+)\/report$/.exec(path)?.[1] ?? '');
    }
  }

  /** Each reply is a sentence for the page to show. */
  async act(path: string): Promise<Reply> {
    const { agent, reload, waiting } = this.#subject;
    if (path === '/pause' || path === '/resume') {
      await agent.setPaused(path === '/pause');
      return { body: agent.paused ? 'Paused.' : 'Resumed.' };
    }
    if (path === '/reload') {
      return reload().then(
        () => ({ body: 'The federation file and the data were read again.' }),
        () => ({
          status: 409,
          body: 'The new files cannot be used, so the old ones stay. See "Your data" below.',
        }),
      );
    }
    const [, id, decision] = /^\/waiting\/([\w-]+)\/(approve|refuse)$/.exec(path) ?? [];
    if (id === undefined) return NOT_FOUND;
    if (!waiting?.decide(id, decision === 'approve'))
      return { status: 409, body: 'That run is no longer waiting.' };
    return { body: decision === 'approve' ? 'Approved.' : 'Refused.' };
  }

  async #state(showsAll: boolean): Promise<PageState> {
    const records = await this.#records().catch((error: unknown) => new Error(messageOf(error)));
    return pageState(this.#subject, records, showsAll);
  }

  async #report(id: string): Promise<Reply> {
    const { results } = this.#subject.agent;
    const path = (await results.ids()).includes(id) && results.pathOf(id);
    if (!path) return NOT_FOUND;
    const body = await this.#reports.take(() => drawReport(path, this.#closing));
    return { type: 'text/html', headers: { 'content-security-policy': REPORT_POLICY }, body };
  }
}

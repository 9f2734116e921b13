// The aggregator's one port: WebSockets on any path, GET /healthz and GET /metrics.
import { once } from 'node:events';
import { type IncomingMessage, type ServerResponse, createServer } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { InputError, RunError, messageOf } from '@blindmeans/errors/index';
import { HANDSHAKE_MS, MAX_STRANGERS } from '@blindmeans/protocol/limits';
import { SOCKET_OPTIONS, socketWire } from '@blindmeans/transport/socket-wire';
import { WebSocketServer } from 'ws';
import type { Certificate } from './certificate.ts';
import type { Relay } from './relay.ts';
import type { RunningAggregator } from './running-aggregator.ts';

export interface Address {
  /** By default, loopback. */
  readonly host?: string;
  /** 0 takes any free port. */
  readonly port?: number;
  /** Serves wss:// with this. */
  readonly certificate?: Certificate;
}

export interface Listener extends RunningAggregator {
  /** New connections get this certificate. Those already made go on. */
  readonly renew: (certificate: Certificate) => void;
}

type Served = Pick<Relay, 'accept' | 'close' | 'status'>;

export async function serve(
  relay: Served,
  { host = '127.0.0.1', port = 0, certificate }: Address,
): Promise<Listener> {
  // Node takes an empty host for every address.
  if (host === '') throw new InputError('The host is empty. Leave it out to listen on loopback.');
  if (!(Number.isInteger(port) && port >= 0 && port <= 65_535)) {
    throw new InputError(`The port must be a whole number from 0 to 65535, not ${port}.`);
  }
  const secure = certificate && (await import('node:https')).createServer(certificate.pair);
  const server = secure ?? createServer();
  let certificateEnds = certificate?.ends;
  const callers = new Callers();
  const sockets = new WebSocketServer({ noServer: true, clientTracking: false, ...SOCKET_OPTIONS });
  server.on('connection', (socket: Socket) => callers.add(socket));
  server.on('request', (request, response) => {
    respond(relay, certificateEnds, request, response).catch(() => response.destroy());
  });
  server.on('upgrade', (request, socket, head) => {
    sockets.handleUpgrade(request, socket, head, (webSocket) => {
      callers.upgraded(request.socket);
      relay.accept(socketWire(webSocket, socket));
    });
  });

  try {
    await once(server.listen({ host, port }), 'listening');
  } catch (cause) {
    throw new RunError(
      `Cannot listen on ${host} port ${port}: ${messageOf(cause)}. Choose another port or host.`,
      {
        cause,
      },
    );
  }
  // A failed accept, as when file descriptors run out, loses only that caller.
  server.on('error', () => {});

  // A listening TCP server always has an AddressInfo.
  const bound = (server.address() as AddressInfo).port;
  let closed: Promise<void> | undefined;
  return {
    port: bound,
    url: `${secure ? 'wss' : 'ws'}://${host.includes(':') ? `[${host}]` : host}:${bound}`,
    renew({ pair, ends }) {
      secure?.setSecureContext(pair);
      certificateEnds = ends;
    },
    close: () =>
      (closed ??= new Promise((resolve) => {
        server.close(() => resolve());
        callers.dropAll();
        relay.close();
      })),
  };
}

/** Connections that are not yet WebSockets, held to the same number and time as the relay's strangers. */
class Callers {
  /** Oldest first, by address, which is what a TCP socket and the TLS socket on top of it share. */
  readonly #waiting = new Map<string, { socket: Socket; timer: NodeJS.Timeout }>();

  add(socket: Socket): void {
    const address = addressOf(socket);
    this.#drop(address);
    this.#waiting.set(address, { socket, timer: setTimeout(() => this.#drop(address), HANDSHAKE_MS) });
    socket.once('close', () => this.#waiting.get(address)?.socket === socket && this.#forget(address));
    const [oldest] = this.#waiting.keys();
    if (this.#waiting.size > MAX_STRANGERS) this.#drop(oldest);
  }

  upgraded(socket: Socket): void {
    this.#forget(addressOf(socket));
  }

  dropAll(): void {
    for (const address of this.#waiting.keys()) this.#drop(address);
  }

  #drop(address: string): void {
    this.#waiting.get(address)?.socket.destroy();
    this.#forget(address);
  }

  #forget(address: string): void {
    clearTimeout(this.#waiting.get(address)?.timer);
    this.#waiting.delete(address);
  }
}

function addressOf({ localAddress, remoteAddress, remotePort }: Socket): string {
  return `${localAddress} ${remoteAddress} ${remotePort}`;
}

async function respond(
  relay: Served,
  certificateEnds: Date | undefined,
  { method, url = '' }: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const send = (status: number, text: string, contentType = 'text/plain; charset=utf-8'): void =>
    void response.writeHead(status, { 'content-type': contentType, connection: 'close' }).end(text);
  const [path] = url.split('?');
  if (method !== 'GET' && method !== 'HEAD') return send(405, 'Only GET is served.\n');
  if (path === '/healthz') return send(200, 'ok\n');
  if (path === '/metrics') {
    const { renderMetrics } = await import('./metrics.ts');
    const { text, contentType } = await renderMetrics(relay.status, certificateEnds);
    return send(200, text, contentType);
  }
  send(path === '/' ? 426 : 404, 'This is a blindmeans aggregator. Parties connect to it by WebSocket.\n');
}

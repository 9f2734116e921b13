// What the agent and the aggregator share as long-running services: a log, reloading, and a clean end.
import { once } from 'node:events';
import type { Logger } from '@blindmeans/protocol/logger';
import { type Command, Option } from 'commander';
import { say } from './terminal/print.ts';

export type LogFormat = 'json' | 'text';

export function addLogOption(command: Command): Command {
  return command.addOption(
    new Option('--log <format>', 'the log on stderr (default: text on a terminal, otherwise json)').choices([
      'json',
      'text',
    ]),
  );
}

export function logFormat(chosen?: LogFormat): LogFormat {
  return chosen ?? (process.stderr.isTTY ? 'text' : 'json');
}

export async function serviceLog(name: string, format?: LogFormat): Promise<Logger> {
  // A log reader that goes away must not take the service with it.
  process.stderr.on('error', () => {});
  if (logFormat(format) === 'text') {
    const time = (): string => new Date().toTimeString().slice(0, 8);
    return {
      info: (_, message) => say(`${time()} ${message}`),
      warn: (_, message) => say(`${time()} warning: ${message}`),
    };
  }
  const { pino } = await import('pino');
  const formatters = { level: (level: string) => ({ level }) };
  const log = pino<never>(
    { base: { service: name }, timestamp: pino.stdTimeFunctions.isoTime, formatters },
    process.stderr,
  );
  // Node would print these itself, as text.
  process
    .removeAllListeners('warning')
    .on('warning', ({ message }) => log.warn({ event: 'node-warning' }, message));
  return log;
}

/**
 * Keeps SIGHUP from ending the process, from now on. Returns the function that says what it does instead;
 * a signal that comes before then is acted on then.
 */
export function catchHangups(): (reload: () => void) => void {
  let isDue = false;
  let act = (): void => void (isDue = true);
  process.on('SIGHUP', () => act());
  return (reload) => {
    act = reload;
    if (isDue) reload();
  };
}

/** Calls never overlap, and all those made during one share the next. */
export function oneAtATime<T>(task: () => Promise<T>): () => Promise<T> {
  let running: Promise<unknown> = Promise.resolve();
  let next: Promise<T> | undefined;
  return () =>
    (next ??= running.then(() => {
      next = undefined;
      const outcome = task();
      running = outcome.catch(() => {});
      return outcome;
    }));
}

export async function untilStopped(stop: AbortSignal): Promise<void> {
  if (!stop.aborted) await once(stop, 'abort');
}

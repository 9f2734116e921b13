// The two ways in which a holder can approve each run.
import { spawn } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline/promises';
import type { Policy, ProposedRun } from '@blindmeans/client/agent/policy';
import { InputError } from '@blindmeans/errors/index';
import { reasonOf } from '@blindmeans/library/json-file';
import { printable } from './terminal/printable.ts';

type Approver = NonNullable<Policy['approve']>;

/** Asks on the terminal, about one run at a time. */
export function approveAtTerminal(): Approver {
  if (!process.stdin.isTTY) {
    throw new InputError(
      '--approve asks on a terminal, and there is none. For a service, use --approve-with PROGRAM.',
    );
  }
  let queue = Promise.resolve(false);
  return (run, signal) => (queue = queue.then(() => ask(run, signal)));
}

/** The mechanism's name is the analyst's own text, so it comes last and in quotes, where it cannot pass for the terms. */
export function describeRun({
  analyst,
  mechanism,
  columns,
  where,
  epsilon,
  delta,
  distance,
}: ProposedRun): string {
  const weaker = distance === undefined ? '' : `, hiding ONLY moves of up to ${distance}`;
  const terms = `ε = ${epsilon}, δ = ${delta}${weaker}, on ${columns.join(', ')}${where ? ` where ${where.join(' and ')}` : ''}`;
  return printable(`${analyst} asks for ${terms}, and calls the run ${JSON.stringify(mechanism)}.`);
}

async function ask(run: ProposedRun, signal: AbortSignal): Promise<boolean> {
  if (process.stdin.readableEnded) return false;
  const terminal = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
  try {
    // Whatever was typed before the question was not an answer to it.
    await new Promise((drained) => setTimeout(drained, 100));
    return /^y(es)?$/i.test(
      (await terminal.question(`${describeRun(run)} Allow? [y/N] `, { signal })).trim(),
    );
  } catch {
    return false;
  } finally {
    terminal.close();
  }
}

/** Starts the program, with no shell, for each run. It gets the run as JSON on stdin, and approves by exiting with 0. */
export function approveWithProgram(program: string): Approver {
  const path = resolve(program);
  try {
    accessSync(path, constants.X_OK);
  } catch (cause) {
    throw new InputError(`Cannot run ${program}: ${reasonOf(cause)}.`, { cause });
  }
  return (run, signal) =>
    new Promise((answer) => {
      const child = spawn(path, { stdio: ['pipe', 'ignore', 'inherit'], signal });
      child.on('error', () => answer(false)).on('exit', (status) => answer(status === 0));
      // A program may decide without reading.
      child.stdin.on('error', () => {}).end(`${JSON.stringify(run)}\n`);
    });
}

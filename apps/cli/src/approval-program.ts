// Approval by a program of the holder's own. One that fails to run has refused nothing, and is logged as a fault.
import { spawn } from 'node:child_process';
import { accessSync, closeSync, constants, openSync, readSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Policy } from '@blindmeans/client/agent/policy';
import { InputError, RunError } from '@blindmeans/errors/index';
import { reasonOf } from '@blindmeans/library/json-file';
import type { Logger } from '@blindmeans/protocol/logger';

/** What a shell, or `env`, exits with when it cannot run a command. */
const SHELL_FAILURES = new Map([
  [126, 'a command in it cannot be run'],
  [127, 'a command in it was not found'],
]);
const MOST_LOGGED_CHARACTERS = 10_000;

/** Starts the program, with no shell, for each run. It gets the run as JSON on stdin, and approves by exiting with 0. */
export function approveWithProgram(program: string, log: Logger): NonNullable<Policy['approve']> {
  const path = resolve(program);
  const obstacle = obstacleTo(path);
  if (obstacle) throw new InputError(`Cannot run ${program}: ${obstacle}.`);
  return (run, signal) =>
    new Promise((answer, reject) => {
      const fail = (why: string): void => reject(new RunError(`The approval program ${program} ${why}.`));
      const child = spawn(path, { stdio: ['pipe', 'ignore', 'pipe'], signal });
      child.on('error', (error) =>
        signal.aborted ? answer(false) : fail(`could not start: ${obstacleTo(path) ?? reasonOf(error)}`),
      );
      child.on('exit', (status, killer) => {
        const failure = SHELL_FAILURES.get(status ?? 0);
        if (killer && !signal.aborted) fail(`was killed by ${killer}`);
        else if (failure) fail(`ended with status ${status}: ${failure}`);
        else answer(status === 0);
      });
      // Through the log, so that a JSON log stays JSON. The pipes are missing if the system had none to give.
      let room = MOST_LOGGED_CHARACTERS;
      child.stderr?.setEncoding('utf8').on('data', (text: string) => {
        const lines = text.slice(0, Math.max(0, room)).split(/\r?\n/);
        room -= text.length;
        for (const line of lines) if (line) log.info({ event: 'approver-said', program }, line);
      });
      // A program may decide without reading.
      child.stdin?.on('error', () => {}).end(`${JSON.stringify(run)}\n`);
    });
}

/** Why the system would not start the program, as far as can be told without starting it. */
function obstacleTo(path: string): string | undefined {
  const obstacle = obstacleToFile(path);
  if (obstacle) return obstacle;
  const line = /^#![ \t]*(([^ \t\n]*)[^\n]*)/.exec(startOf(path));
  if (!line || process.platform === 'win32') return undefined;
  if (line[1].endsWith('\r')) return 'it has Windows line ends. Save it with Unix ones';
  const missing = obstacleToFile(line[2]);
  return missing && `its first line names ${line[2]}, but ${missing}`;
}

function obstacleToFile(path: string): string | undefined {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile() ? undefined : 'it is not a file';
  } catch (error) {
    return reasonOf(error);
  }
}

/** Empty for a program that may be run but not read. */
function startOf(path: string): string {
  try {
    const [file, start] = [openSync(path, 'r'), Buffer.alloc(256)];
    const length = readSync(file, start);
    closeSync(file);
    return start.toString('utf8', 0, length);
  } catch {
    return '';
  }
}

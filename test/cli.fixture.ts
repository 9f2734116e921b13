// The built command, as users run it. `npm test` builds it first.
import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';

export const CLI = fileURLToPath(new URL('../dist/cli.js', import.meta.url));

/** Starts the command. `ended` gives its status and output; `said` waits for a pattern on its stderr. */
export function start(args, { cwd = '.', input = '', env = {}, cli = CLI } = {}) {
  const child = spawn(process.execPath, [cli, ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => {}).end(input);
  const ended = new Promise<{ status: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on('close', (status) => resolve({ status, ...output })),
  );
  const said = (pattern: RegExp) =>
    new Promise<RegExpExecArray>((resolve, reject) => {
      const look = () => pattern.test(output.stderr) && resolve(pattern.exec(output.stderr));
      child.stderr.on('data', look);
      look();
      void ended.then(() =>
        reject(new Error(`It ended without saying ${pattern.source}:\n${output.stderr}`)),
      );
    });
  return { child, output, ended, said };
}

export const blindmeans = (args, options = {}) => start(args, options).ended;

/** A folder to run commands in. It goes, with any process still running in it, after the file's tests. */
export function scratch() {
  const cwd = mkdtempSync(join(tmpdir(), 'blindmeans-test-'));
  const started = [];
  afterAll(async () => {
    for (const { child } of started) child.kill('SIGKILL');
    await Promise.all(started.map(({ ended }) => ended));
    rmSync(cwd, { recursive: true, force: true });
  });
  /** A command line is split at its spaces; pass a list to keep some. */
  const startHere = (line, options = {}) => {
    const running = start(typeof line === 'string' ? line.split(' ') : line, { cwd, ...options });
    started.push(running);
    return running;
  };
  return {
    cwd,
    path: (name) => join(cwd, name),
    write: (name, content) =>
      writeFileSync(join(cwd, name), typeof content === 'string' ? content : JSON.stringify(content)),
    read: (name) => readFileSync(join(cwd, name), 'utf8'),
    start: startHere,
    run: (line, options = {}) => startHere(line, options).ended,
  };
}

// A saved result is the analyst's word, and may be made to be slow or large to draw. So it is drawn by a process of
// its own, which cannot hold up the agent.
import { execFile } from 'node:child_process';
import { RunError } from '@blindmeans/errors/index';

const MOST_MS = 60_000;
const MOST_HEAP_MB = 2048;
const MOST_PAGE_BYTES = 2 ** 26;

export function drawReport(path: string, signal: AbortSignal): Promise<string> {
  const args = [
    ...process.execArgv,
    `--max-old-space-size=${MOST_HEAP_MB}`,
    process.argv[1],
    'report',
    '--',
    path,
  ];
  const limits = { timeout: MOST_MS, maxBuffer: MOST_PAGE_BYTES, killSignal: 'SIGKILL', signal } as const;
  return new Promise((resolve, reject) => {
    execFile(process.execPath, args, limits, (error, page, complaint) => {
      const reason = /^error: (.*)/.exec(complaint)?.[1] ?? 'It is too large to draw.';
      if (error) reject(new RunError(`No report can be made of this result. ${reason}`));
      else resolve(page);
    });
  });
}

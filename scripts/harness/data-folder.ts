// The folder of public data sets, which docs/benchmark-data.md describes.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';

export const DATA_OPTION = { type: 'string', default: process.env.BLINDMEANS_DATA ?? 'data' } as const;

export class MissingDataError extends Error {}

/** Gives the path of a file in the folder. It says once if the file is not the one that the docs' figures came from. */
export function dataFolder(folder: string): (relative: string) => string {
  const listed = readFileSync(new URL('data.sha256', import.meta.url), 'utf8');
  const seen = new Set<string>();
  return (relative) => {
    const path = join(folder, relative);
    if (!existsSync(path))
      throw new MissingDataError(`${path} is missing. Name the data folder with --data DIR.`);
    if (seen.has(path)) return path;
    seen.add(path);
    const digest = createHash('sha256').update(readFileSync(path)).digest('hex');
    if (!listed.includes(`${digest}  ${posix.normalize(relative)}\n`))
      console.error(`${path} does not have its listed checksum, so figures may differ from the docs'.`);
    return path;
  };
}

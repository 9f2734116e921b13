import type { StoredResult } from '@blindmeans/engine/result';
import type { UsableResult } from '@blindmeans/engine/usable';
import { readJsonFile } from './json-file.ts';
import { type OpenResult, openResultJson, opened } from './open-result.ts';
import { checkResult } from './saved-result.ts';

export async function readResultFile(path: string): Promise<UsableResult> {
  return checkResult(await readJsonFile(path), path);
}

/** Checks a result, or reads one from the file at this path. */
export async function openResult(source: StoredResult | string): Promise<OpenResult> {
  return typeof source === 'string' ? opened(await readResultFile(source)) : openResultJson(source);
}

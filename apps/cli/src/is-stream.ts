import { stat } from 'node:fs/promises';

/** Whether the data comes through standard input or a pipe, and so can be read only once. */
export async function isStream(place: string): Promise<boolean> {
  const found = await stat(place).catch(() => undefined);
  return place === '-' || (found !== undefined && !found.isFile() && !found.isDirectory());
}

// The few things that an agent does to the files of its state folder. A fault simulation passes its own.
import { type FileHandle, open, readFile, rename, rm, stat, truncate } from 'node:fs/promises';
import { join } from 'node:path';

export interface Disk {
  pathOf(name: string): string;
  /** A file that is not there is empty. */
  read(name: string): Promise<Uint8Array>;
  size(name: string): Promise<number>;
  /** Resolves once the whole file would survive a power cut. If it rejects, any part may have been written. */
  append(name: string, text: string): Promise<void>;
  truncate(name: string, length: number): Promise<void>;
  /** Readers see the old file or the new. Unless it is `durable`, a power cut may leave it empty. */
  replace(name: string, contents: string | Uint8Array, durable: boolean): Promise<void>;
  /** Rejects unless a file could grow from `length` by `bytes`. */
  checkRoom(length: number, bytes: number): Promise<void>;
}

export const PARTIAL = '.partial';

export async function readText(disk: Disk, name: string): Promise<string> {
  return new TextDecoder().decode(await disk.read(name));
}

export function diskAt(folder: string): Disk {
  const pathOf = (name: string): string => join(folder, name);
  return {
    pathOf,
    read: (name) => readFile(pathOf(name)).catch(ifMissing(Buffer.alloc(0))),
    size: (name) => stat(pathOf(name)).then(({ size }) => size, ifMissing(0)),
    append: (name, text) =>
      withFile(pathOf(name), 'a', async (file) => {
        await file.appendFile(text);
        await file.datasync();
      }),
    truncate: (name, length) => truncate(pathOf(name), length),
    async replace(name, contents, durable) {
      const partial = pathOf(name + PARTIAL);
      try {
        await withFile(partial, 'w', async (file) => {
          await file.writeFile(contents);
          if (durable) await file.datasync();
        });
        await rename(partial, pathOf(name));
      } catch (error) {
        await rm(partial, { force: true });
        throw error;
      }
    },
    async checkRoom(length, bytes) {
      // Written as far into a file as the real bytes would be, so that a limit on a file's size shows too.
      const trial = pathOf(`room${PARTIAL}`);
      try {
        await withFile(trial, 'w', async (file) => {
          await file.truncate(length + bytes);
          await file.writeFile(Buffer.alloc(bytes, ' '));
        });
      } finally {
        await rm(trial, { force: true });
      }
    },
  };
}

async function withFile(
  path: string,
  flags: string,
  use: (file: FileHandle) => Promise<void>,
): Promise<void> {
  const file = await open(path, flags, 0o600);
  try {
    await use(file);
  } finally {
    await file.close();
  }
}

function ifMissing<T>(value: T): (error: NodeJS.ErrnoException) => T {
  return (error) => {
    if (error.code === 'ENOENT') return value;
    throw error;
  };
}

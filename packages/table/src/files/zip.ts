// The files within a zip archive, each as a stream that is checked against its length and checksum.
import { crc32 } from 'node:zlib';
import { BlindmeansError, InputError, messageOf } from '@blindmeans/errors/index';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { type Bytes, allBytes } from './bytes.ts';

const MAX_PIPED_BYTES = 256 * 2 ** 20;
const MAX_ENTRIES = 10_000;

export interface ZipEntry {
  readonly name: string;
  /** Once unpacked. */
  readonly size: number;
  chunks(): AsyncIterable<Buffer>;
}

/** Holds nothing open between reads. */
export async function zipEntries(bytes: Bytes): Promise<ZipEntry[]> {
  const refuse = (error: unknown): never => {
    if (error instanceof BlindmeansError) throw error;
    const cause = messageOf(error).split('\n')[0].replace(/\.$/, '');
    throw new InputError(`Cannot read ${bytes.name} as an xlsx workbook or zip file: ${cause}.`, {
      cause: error,
    });
  };
  const source = bytes.path ?? (await allBytes(bytes, MAX_PIPED_BYTES, 'Pass it as a plain file.'));
  const options = { autoClose: false, lazyEntries: true };
  const open = (): Promise<ZipFile> =>
    (typeof source === 'string'
      ? yauzl.openPromise(source, options)
      : yauzl.fromBufferPromise(source, options)
    ).catch(refuse);

  async function* chunksOf(entry: Entry): AsyncGenerator<Buffer> {
    const zip = await open();
    try {
      if (entry.isEncrypted()) throw new Error('it has a password. Unpack it first');
      let checksum = 0;
      for await (const chunk of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
      if (checksum !== entry.crc32) throw new Error('it is damaged');
    } catch (error) {
      refuse(error);
    } finally {
      zip.close();
    }
  }

  const zip = await open();
  const entries: ZipEntry[] = [];
  try {
    if (zip.entryCount > MAX_ENTRIES) throw new Error(`it is over the limit of ${MAX_ENTRIES} parts`);
    for await (const entry of zip.eachEntry()) {
      if (!entry.fileName.endsWith('/'))
        entries.push({ name: entry.fileName, size: entry.uncompressedSize, chunks: () => chunksOf(entry) });
    }
  } catch (error) {
    refuse(error);
  } finally {
    zip.close();
  }
  return entries;
}

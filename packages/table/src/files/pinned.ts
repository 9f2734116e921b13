// Opens a file in the format that its schema pins. Options that were given come first.
import { InputError } from '@blindmeans/errors/index';
import { hasNames } from '../encode/header.ts';
import type { SchemaFile } from '../schema-file.ts';
import type { Input } from './container.ts';
import type { Container, FileFormat } from './format.ts';

/** A file shows these by itself. */
const EVIDENT_ENCODING = /^(?:utf-|windows-1252$)/;

export interface Opened {
  readonly container: Container;
  readonly format: FileFormat;
}

/**
 * A draft describes just the file that it was read off, and may be tried on others. So its format is set aside
 * where the header is not as it says. That depends on the header, and on no record.
 */
export async function openPinned(input: Input, given: FileFormat, schema?: SchemaFile): Promise<Opened> {
  const openAs = async (format: FileFormat): Promise<Opened> => ({
    container: await input.open(format),
    format,
  });
  if (!schema?.format) return openAs(given);
  const { encoding, ...pinned } = schema.format;
  const isEvident = schema.draft && EVIDENT_ENCODING.test(encoding ?? '');
  const format = { ...pinned, encoding: isEvident ? undefined : encoding, ...settled(given) };
  if (!schema.draft) return openAs(format);
  try {
    const opened = await openAs(format);
    // JSON and Parquet have no header line, and have shown their kind by opening.
    if (format.headerLine === undefined) return opened;
    // One name is enough, since a run may need only some of the columns.
    const { header } = opened.container.layout({ names: [], declared: true });
    const names = schema.person ? [schema.person.column] : schema.columns.map(({ name }) => name);
    if (names.some((name) => hasNames(header, [name]))) return opened;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return openAs(given);
}

/** Without the options that are left open. */
export function settled(format: FileFormat): FileFormat {
  return Object.fromEntries(Object.entries(format).filter(([, value]) => value !== undefined));
}

// Tells what kind of file a path holds, and opens it as that.
import { stat } from 'node:fs/promises';
import { InputError } from '@blindmeans/errors/index';
import { shown } from '../cells/cell.ts';
import { type Bytes, bytesFrom, openBytes } from './bytes.ts';
import { openCsv } from './csv/open.ts';
import type { Container, FileFormat } from './format.ts';
import { looksLikeJson, openJson } from './json/open.ts';
import { isParquet, isZip, refuseUnread, refuseUnreadZip } from './kinds.ts';
import { openText } from './text.ts';

/** What archivers and publishers put beside a table. */
const BESIDE_TABLE = /^__MACOSX\/|(?:^|\/)(?:\.[^/]*|(?:readme|licen[cs]e)[^/]*|thumbs\.db|desktop\.ini)$/i;

export interface Input {
  readonly name: string;
  open(format: FileFormat): Promise<Container>;
}

// The readers of binary formats are loaded on demand, since they would slow every start.
export async function inputAt(path: string): Promise<Input> {
  if (path !== '-' && (await stat(path).catch(() => undefined))?.isDirectory())
    return { name: path, open: async () => (await import('./parquet/folder.ts')).openParquetFolder(path) };
  const bytes = await openBytes(path);
  return { name: bytes.name, open: (format) => containerOf(bytes, format, false) };
}

async function containerOf(bytes: Bytes, format: FileFormat, isZipped: boolean): Promise<Container> {
  const { type } = format;
  if (isZip(bytes.head) || type === 'xlsx') return openZip(bytes, format, isZipped);
  if (!type) refuseUnread(bytes.name, bytes.head);
  if (type ? type === 'parquet' : isParquet(bytes.head))
    return (await import('./parquet/open.ts')).openParquet(bytes);
  if (type ? type !== 'csv' : looksLikeJson(bytes, format)) return openJson(bytes, format);
  return openCsv(await openText(bytes, format.encoding), format);
}

async function openZip(bytes: Bytes, format: FileFormat, isZipped: boolean): Promise<Container> {
  const { name } = bytes;
  const entries = await (await import('./zip.ts')).zipEntries(bytes);
  const names = entries.map((entry) => entry.name);
  refuseUnreadZip(name, names);
  if (names.some((part) => /^(?:\[content_types\]|xl\/workbook)\.xml$/i.test(part)))
    return (await import('./xlsx/open.ts')).openXlsx(name, entries, format);
  const tables = entries.filter((entry) => !BESIDE_TABLE.test(entry.name));
  if (tables.length !== 1 || isZipped) {
    const some = tables.slice(0, 3).map((entry) => shown(entry.name));
    const holds =
      tables.length === 0 ? 'no table' : `${some.join(', ')}${tables.length > 3 ? ' and more' : ''}`;
    throw new InputError(`${name} is a zip file that holds ${holds}. Unpack it, and pass the table.`);
  }
  return containerOf(await bytesFrom(name, () => tables[0].chunks(), true), format, true);
}

// The public files that a mechanism's flags name: a workload, a network, a graph, a hierarchy.
import { stat } from 'node:fs/promises';
import type { OptionMeta } from '@blindmeans/engine/mechanism';
import { InputError, messageOf } from '@blindmeans/errors/index';
import { readJsonFile } from '@blindmeans/library/json-file';
import { openBytes } from '@blindmeans/table/files/bytes';
import { openText } from '@blindmeans/table/files/text';
import { type Options, parse } from 'csv-parse/sync';

/** The comma is last, since it may be a decimal mark. */
const DELIMITERS = ['\t', ';', '|', ','];

/** Three digits after the comma could be a thousand, so they stay text, which no mechanism takes for a number. */
const DECIMAL_COMMA = /^[+-]?\d+,(?!\d{3}$)\d+$/;

export async function readOptionFile(
  format: NonNullable<OptionMeta['file']>,
  path: string,
): Promise<unknown> {
  if (format === 'json-or-name') return (await namesFile(path)) ? readJsonFile(path) : path;
  if (format === 'json') return readJsonFile(path);
  const text = await decodedText(path);
  try {
    return format === 'text' ? text : splitRows(text);
  } catch (cause) {
    throw new InputError(`${path}: ${messageOf(cause)}.`, { cause });
  }
}

/** A misspelt path should be reported as a missing file, and not as a missing column. */
async function namesFile(text: string): Promise<boolean> {
  const found = await stat(text).catch(() => undefined);
  return found ? !found.isDirectory() : /\.json$/i.test(text);
}

/** Unzipped and decoded as a data file is. */
async function decodedText(path: string): Promise<string> {
  const file = await openText(await openBytes(path), undefined);
  let text = '';
  let line = 1;
  for await (const chunk of file.chunks(() => line, [])) {
    text += chunk.toString();
    line += chunk.filter((byte) => byte === 10).length;
  }
  return text;
}

/** The rows that are not blank, split at the delimiter that gives the first of them the most cells. */
export function splitRows(text: string): string[][] {
  const declared = /^sep=(.)\r?$/im.exec(text.slice(0, 7))?.[1];
  const split = (delimiter: string, options: Options): string[][] =>
    parse(text, {
      delimiter,
      ...options,
      from_line: declared ? 2 : 1,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_quotes: true,
      skip_empty_lines: true,
      skip_records_with_empty_values: true,
    });
  const widths = DELIMITERS.map((delimiter) => split(delimiter, { to: 1 }).at(0)?.length ?? 0);
  const widest = Math.max(...widths);
  const delimiter = declared ?? (widest > 1 ? DELIMITERS[widths.indexOf(widest)] : ',');
  const rows = withoutBlankColumns(split(delimiter, { trim: true }));
  if (delimiter !== ';') return rows;
  return rows.map((row) => row.map((cell) => (DECIMAL_COMMA.test(cell) ? cell.replace(',', '.') : cell)));
}

/** Spreadsheets leave empty columns behind, often as a delimiter at the end of each line. */
export function withoutBlankColumns(rows: string[][]): string[][] {
  const used = (rows.at(0) ?? []).map((_, c) => rows.some((row) => row[c] !== ''));
  return used.includes(false) ? rows.map((row) => row.filter((_, c) => used[c])) : rows;
}

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { cellText } from '../cells/cell.ts';
import { rowsOf } from '../encoded.ts';
import { reportWarnings } from '../report.ts';
import { openFile } from './open.ts';

/** A file that is removed when the test ends. */
export function saved(content, name = 'data') {
  const folder = mkdtempSync(join(tmpdir(), 'blindmeans-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export const cellsOf = (table) => Array.from(rowsOf(table), ({ row }) => [...row]);

export async function read(content, options = {}, format = {}) {
  const { table, report } = await (await openFile(saved(content), format)).read(options);
  const names = table.columns.map((column) => column.name);
  const warnings = reportWarnings({ ...report, name: 'data' }).join('\n');
  return {
    table,
    report,
    names,
    warnings,
    get rows() {
      return cellsOf(table);
    },
  };
}

/** What `apply` would print for the header and each row, less the label. */
export async function printed(path, columns, format = {}) {
  const { header, batches } = (await openFile(path, format)).rows({ columns });
  const lines = [header.join('|')];
  for await (const rows of batches)
    for (const { cells } of rows) lines.push(header.map((_, c) => cellText(cells[c])).join('|'));
  return lines;
}

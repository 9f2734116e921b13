import { columnFormat } from '@blindmeans/engine/format-number';
import type { SummaryTable } from '@blindmeans/engine/uses';
import { type Markup, html } from './html.ts';

const MOST_ROWS = 200;
const MOST_COLUMNS = 60;

export function table({ title, header: fullHeader, rows: allRows }: SummaryTable): Markup {
  const [header, rows] = [fullHeader.slice(0, MOST_COLUMNS), allRows.slice(0, MOST_ROWS)];
  const columns = header.map((_, c) => {
    const numbers = rows.map((row) => row[c]).filter((cell) => typeof cell === 'number');
    return { kind: numbers.length > 0 ? 'number' : 'text', format: columnFormat(numbers) };
  });
  const cells = (row: SummaryTable['rows'][number]): Markup[] =>
    columns.map(({ kind, format }, c) => {
      const cell = row[c];
      return html`<td class="${kind}">${typeof cell === 'number' ? format(cell) : cell}</td>`;
    });
  const cut = header.length < fullHeader.length || rows.length < allRows.length;
  return html`${title && html`<h3>${title}</h3>`}
    <div class="scroll">
      <table>
        <thead>
          <tr>${header.map((name, c) => html`<th class="${columns[c].kind}">${name}</th>`)}</tr>
        </thead>
        <tbody>${rows.map((row) => html`<tr>${cells(row)}</tr>`)}</tbody>
      </table>
    </div>
    ${cut && html`<p class="aside">This is the start of the table. The result file has all of it.</p>`}`;
}

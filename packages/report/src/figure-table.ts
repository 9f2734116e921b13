// A table of figures with margins. On a phone each row's label gets a line of its own, so nothing is cut off.
import type { ShownFigure } from '@blindmeans/clustering/readings/reading';
import { largest } from '@blindmeans/numerics/vectors';
import { type Markup, html } from './html.ts';

export interface Head {
  readonly full: Markup | string;
  /** For a phone. */
  readonly short: string;
}

export interface Cell extends ShownFigure {
  /** Its classes in the style sheet. */
  readonly look?: string;
}

export interface Row {
  readonly label: Markup | string;
  /** The figure that the cells are compared with. */
  readonly overall?: ShownFigure;
  readonly cells: readonly Cell[];
}

/** The room for text, in characters, on a narrow phone and on the full page. */
const PHONE_WIDTH = 48;
const PAGE_WIDTH = 84;

export function figureTable(heads: readonly Head[], rows: readonly Row[]): Markup {
  const lengths = rows.flatMap(({ cells }) =>
    cells.map(({ value, margin = '' }) =>
      Math.max(lengthOf(value), 0.85 * (margin.startsWith('±') ? lengthOf(margin) : longestWord(margin))),
    ),
  );
  const width = Math.max(4, largest(lengths), largest(heads.map(({ short }) => longestWord(short)))) + 1.4;
  const perPanel = evenly(heads.length, PAGE_WIDTH / (width + 1));
  const panels = Array.from({ length: Math.ceil(heads.length / perPanel) }, (_, p) => {
    const part = <T>(list: readonly T[]): T[] => list.slice(p * perPanel, (p + 1) * perPanel);
    return panel(
      part(heads),
      rows.map((row) => ({ ...row, cells: part(row.cells) })),
      PHONE_WIDTH / width,
    );
  });
  return html`${panels}`;
}

/** In digits. Commas and points are half as wide. */
function lengthOf(text: string): number {
  return (text.length + text.replaceAll(/[,. ]/g, '').length) / 2;
}

function longestWord(text: string): number {
  return largest(text.split(' ').map(lengthOf));
}

/** How many to a line, so that no line has more than `most` and the last is not left nearly empty. */
function evenly(count: number, most: number): number {
  return Math.ceil(count / Math.ceil(count / Math.max(1, Math.floor(most))));
}

function panel(heads: readonly Head[], rows: readonly Row[], mostOnPhone: number): Markup {
  const across = evenly(heads.length, mostOnPhone);
  const compared = rows.some(({ overall }) => overall);
  const longest = largest(
    rows.flatMap(({ cells }) => cells.map(({ value, margin = '' }) => lengthOf(`▲ ${value} ${margin}`))),
  );
  const looks = [
    across < heads.length && ' wrapped',
    across > 0.9 * mostOnPhone && ' tight',
    longest * (heads.length + Number(compared)) > PAGE_WIDTH && ' stacked',
  ];
  const line = ({ label, overall, cells }: Row): Markup =>
    html`<tr>
      <th scope="row">${label}${overall && html`<span class="narrow aside">overall ${overall.value}</span>`}</th>
      ${compared && html`<td class="wide overall">${overall && stacked(overall)}</td>`}
      ${cells.map((cell, c) => html`<td class="${cell.look}" data-head="${heads[c].short}">${stacked(cell)}</td>`)}
    </tr>`;
  return html`<table class="figure-table${looks}" style="--across:${across}">
    <thead>
      <tr>
        <td class="wide corner"></td>
        ${compared && html`<th scope="col" class="wide">Overall</th>`}
        ${heads.map(({ full, short }) => html`<th scope="col"><span class="wide">${full}</span><span class="narrow">${short}</span></th>`)}
      </tr>
    </thead>
    <tbody>${rows.map(line)}</tbody>
  </table>`;
}

function stacked({ value, margin }: ShownFigure): Markup {
  return html`<b>${value}</b>${margin !== undefined && html` <small class="${margin.startsWith('(') && 'range'}">${margin}</small>`}`;
}

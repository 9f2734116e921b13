// The clusters of a result, or the groups of a description, as the page names them.
import { type Figure, type Sizes, weightsOf } from '@blindmeans/clustering/readings/reading';
import { type Markup, html } from '../../html.ts';

/** More cards than these, or columns of a table, are not read. */
const MOST_GROUPS_SHOWN = 24;

export interface Group {
  /** Its place in the model's lists. */
  readonly index: number;
  /** Stands for it where a name has no room: a cluster's number, or a letter. */
  readonly badge: string;
  readonly name: string;
  readonly size: number;
  /** Undefined if the method gives none. */
  readonly sizeMargin?: Figure['margin'];
  readonly share: number;
  readonly tooSmall: boolean;
}

export interface Grouping {
  readonly all: readonly Group[];
  /** The largest, in their own order. */
  readonly shown: readonly Group[];
  /** The names say more than the badges. */
  readonly named: boolean;
  readonly noun: 'cluster' | 'group';
  /** What is counted, in the plural. */
  readonly records: string;
}

export function groupingOf(
  model: Sizes & { readonly tooSmall?: readonly boolean[] },
  { noun, records, names }: Pick<Grouping, 'noun' | 'records'> & { readonly names?: readonly string[] },
): Grouping {
  const shares = weightsOf(model);
  const all = model.sizes.map((size, index) => ({
    index,
    // Categories may be numbers themselves, so theirs are letters.
    badge: noun === 'cluster' ? String(index) : letters(index),
    name: names?.[index] ?? `Cluster ${index}`,
    size: Math.max(0, size),
    sizeMargin: model.sizeMargins?.[index],
    share: shares[index],
    tooSmall: model.tooSmall?.[index] ?? size <= (model.sizeMargins?.[index] ?? 0),
  }));
  const largest = new Set(all.toSorted((a, b) => b.size - a.size).slice(0, MOST_GROUPS_SHOWN));
  return { all, shown: all.filter((group) => largest.has(group)), named: names !== undefined, noun, records };
}

function letters(index: number): string {
  return (index >= 26 ? letters(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

export function badge(group: Group): Markup {
  return html`<span class="badge${group.tooSmall && ' faint'}">${group.badge}</span>`;
}

export function groupLabel(group: Group, { named }: Grouping): Markup {
  return named ? html`${badge(group)} ${group.name}` : html`Cluster ${badge(group)}`;
}

/** Says which badge is which name. */
export function badgeKey(grouping: Grouping): Markup {
  return html`<ul class="key">${grouping.shown.map((group) => html`<li>${groupLabel(group, grouping)}</li>`)}</ul>`;
}

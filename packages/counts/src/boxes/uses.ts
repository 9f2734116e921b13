// The hooks that hdpview and privtree share.
import type { Answerer, Summary } from '@blindmeans/engine/uses';
import { leafNodes } from '@blindmeans/numerics/box-splits';
import { rangeLabel } from '../questions/bins.ts';
import { BoxView, type SavedBoxes } from './box-view.ts';

const BOXES_SHOWN = 10;

export function boxAnswerer(saved: SavedBoxes, binned = false): Answerer {
  const view = new BoxView(saved, binned);
  return (question) => view.answer(question);
}

export function describeBoxes(saved: SavedBoxes): Summary {
  const view = new BoxView(saved);
  const { estimates, sides } = view;
  const leaves = leafNodes(saved.model.splits);
  const fullest = leaves.toSorted((a, b) => estimates[b] - estimates[a]).slice(0, BOXES_SHOWN);
  const rows: (string | number)[][] = [];
  for (const { node, low, high } of view.boxes()) {
    if (!fullest.includes(node)) continue;
    const labels = saved.columns.map((column, c) =>
      low[c] === sides[c].low && high[c] === sides[c].high
        ? '(all)'
        : rangeLabel(column, low[c], high[c] - Number(sides[c].whole)),
    );
    rows[fullest.indexOf(node)] = [...labels, estimates[node]];
  }
  return {
    tables: [
      { title: 'The fullest boxes', header: [...saved.columns.map(({ name }) => name), 'estimate'], rows },
    ],
    notes: [
      `About ${Math.round(estimates[0])} records in ${leaves.length} boxes. Ask for any range with query.`,
    ],
  };
}

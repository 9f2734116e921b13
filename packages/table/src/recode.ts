// An undeclared column read again as categories. A cell's category follows from that cell and the list alone.
import { categoryReader } from './cells/categories.ts';
import type { CategoricalColumn } from './column.ts';
import { markGaps } from './encoded.ts';
import { type Block, GAP, type Table } from './table.ts';

/** The text of each cell of an undeclared column. It is empty for a gap whose text was not kept. */
export function cellTexts(block: Block, column: number): string[] {
  const [marks, texts] = [block.marks?.[column], block.texts?.[column]];
  return Array.from(block.values(column), (x, r) =>
    marks && marks[r] & GAP ? (texts?.[r] ?? '') : String(x),
  );
}

export function recoded(table: Table, index: number, column: CategoricalColumn): Table {
  const indexOf = categoryReader(column);
  const blocks = table.blocks.map((block): Block => {
    const codes = Float64Array.from(cellTexts(block, index), indexOf);
    const gaps = markGaps(codes, column);
    return {
      ...block,
      values: (c, scratch) => (c === index ? codes : block.values(c, scratch)),
      marks: table.columns.map((_, c) => (c === index ? gaps : block.marks?.[c])),
    };
  });
  return { ...table, columns: table.columns.with(index, column), blocks };
}

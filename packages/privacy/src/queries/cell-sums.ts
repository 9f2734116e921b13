// The sum of the lattice points in each cell: d entries a cell.
//
// A record is in at most one cell and adds its point there, so its norms are at most those of a corner.
import { latticePoints } from '@blindmeans/kernels/lattice';
import { pacer } from '@blindmeans/numerics/pacer';
import { product } from '@blindmeans/numerics/vectors';
import { z } from 'zod';
import { NO_CELL, axisSize, cellsFields, cellsOfBlock, checkCells } from './cells.ts';
import type { QueryKind } from './kind.ts';
import { latticeSchema, pointBounds } from './lattice.ts';

const schema = z.strictObject({ kind: z.literal('cell-sums'), ...cellsFields, lattice: latticeSchema });

export type CellSumsQuery = z.infer<typeof schema>;

export const cellSums: QueryKind<CellSumsQuery> = {
  schema,
  shape(query, columns) {
    const { cells, work } = checkCells(query, columns);
    const d = query.lattice.length;
    return { ...pointBounds(query.lattice), length: cells * d, work: work + d };
  },
  async evaluate(query, table) {
    const d = query.lattice.length;
    const sums = new Float64Array(product(query.axes.map(axisSize)) * d);
    const pace = pacer();
    for (const [index, block] of table.blocks.entries()) {
      const points = latticePoints(block, query.lattice);
      cellsOfBlock(query, table, index).forEach((cell, r) => {
        // A record in no cell adds zeros to the first.
        const weight = (block.weights?.[r] ?? 1) * Number(cell !== NO_CELL);
        const start = Math.max(0, cell) * d;
        for (let i = 0; i < d; i++) sums[start + i] += weight * points[r * d + i];
      });
      await pace();
    }
    return sums;
  },
};

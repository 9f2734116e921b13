// Each query kind by itself, with the whole budget on one query that the added record moves as far as it can.
import type { Mechanism } from '@blindmeans/engine/mechanism';
import { EVERY_ROW, type Query } from '@blindmeans/privacy/mechanism';
import { z } from 'zod';
import type { Claim } from './cases.ts';
import {
  NODES,
  type Neighbours,
  closingEdge,
  longSequence,
  movedPoint,
  outlier,
  outlierWithGap,
} from './neighbours.ts';
import type { Subject } from './observe.ts';

const lattice = [0, 1].map((column) => ({ column, reach: 1000, center: 0.5, factor: 2000 }));
const knots = { xs: [0, 0.5, 1], ys: [0, 0.9, 1] };
const bentLattice = lattice.map((axis) => ({ ...axis, knots, gap: 1000 }));
const halves = { by: 'edges', feature: 0, edges: [0.5] } satisfies Extract<
  Query,
  { kind: 'histogram' }
>['axes'][number];
const clusters = { by: 'nearest' as const, lattice: bentLattice, centers: [-600, -600, 600, 600] };
const grid = [0, 1].map((column) => ({ column, start: 0, width: 0.25, intervals: 4 }));
const nearest = {
  kind: 'nearest',
  lattice,
  centers: [-600, -600],
  radii: [100],
  sumWeights: [1],
} satisfies Partial<Query>;

const MOVE = 0.02;

const QUERIES: readonly (readonly [Query, () => Neighbours, distance?: number])[] = [
  [{ kind: 'count' }, outlier],
  [
    { kind: 'census', rule: { columns: [0, 1], need: 'any' }, bounds: [{ column: 0, min: 0, max: 0.9 }] },
    outlierWithGap,
  ],
  [{ kind: 'histogram', axes: [halves] }, outlier],
  [{ kind: 'histogram', axes: [{ by: 'whole', feature: 1, gap: 2 }] }, outlierWithGap],
  [{ kind: 'cell-sums', axes: [], lattice: bentLattice }, outlierWithGap],
  [
    {
      kind: 'histogram',
      axes: [halves],
      strategy: { length: 2, starts: [0, 1, 3], entries: [0, 0, 1], weights: [1, 3, 4] },
    },
    outlier,
  ],
  [{ kind: 'histogram', axes: [halves] }, () => movedPoint(MOVE), MOVE],
  [{ kind: 'cell-sums', axes: [halves], lattice }, outlier],
  [{ kind: 'histogram', axes: [clusters, { ...halves, feature: 1, gap: 2 }] }, outlierWithGap],
  [{ kind: 'cell-sums', axes: [clusters], lattice: bentLattice.slice(1) }, outlierWithGap],
  [{ ...nearest, offsets: 'clip', tally: 'rows', tallyWeight: 50 }, outlier],
  [{ kind: 'spread', lattice, centers: [-600, -600], half: 100, divisor: 100 }, outlier],
  [{ kind: 'moments', lattice, center: [-600, -600], radius: 100, length: 100 }, outlier],
  [
    {
      kind: 'filtered',
      lattice,
      sites: [-600, -600],
      radii: [900],
      keep: 'far',
      query: { kind: 'histogram', axes: [] },
    },
    outlier,
  ],
  [{ kind: 'interpolated', axes: grid }, () => movedPoint(MOVE), MOVE],
  [
    {
      kind: 'gradient',
      inputs: [{ column: 0, center: 0, scale: 0.1 }],
      hidden: [],
      slope: 0.2,
      weights: [1, 0],
      clip: 1,
    },
    outlier,
  ],
  [{ kind: 'contexts', column: 0, maxLength: 4, splits: [], leaves: [0], byNext: true }, longSequence],
  [{ kind: 'items', column: 0, most: 1 }, longSequence],
  [{ kind: 'lengths', column: 0, edges: [4] }, longSequence],
  [{ kind: 'edges', ends: [0, 1], first: 0, nodes: NODES, byNode: true, rising: false }, closingEdge],
];

export function kindSubjects({ epsilon, delta }: Pick<Claim, 'epsilon' | 'delta'>): Subject[] {
  return QUERIES.flatMap(([query, neighbours, distance]) =>
    (['pure', 'gaussian'] as const).map((kind) => {
      const mechanism: Mechanism = {
        name: `${query.kind} query`,
        family: 'counts',
        summary: '',
        federated: true,
        options: z.strictObject({}),
        model: z.null(),
        plan: () => ({
          accounting: { kind },
          variant: `${kind}${distance ? ', moved' : ''}`,
          distance,
          run: (curator) =>
            curator.measure([{ query, share: 1 }], { stage: 'audit', rows: EVERY_ROW }).then(() => null),
        }),
      };
      return { mechanism, request: { epsilon, delta }, federated: true, neighbours: neighbours() };
    }),
  );
}

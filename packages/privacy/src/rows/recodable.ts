// A snapshot whose undeclared columns can become categories in the middle of a run, once those have been released.
import type { CategoricalColumn } from '@blindmeans/table/column';
import { recoded } from '@blindmeans/table/recode';
import type { Table } from '@blindmeans/table/table';
import type { Snapshot } from '../source.ts';

export interface RecodableSnapshot extends Snapshot {
  recode(index: number, column: CategoricalColumn): void;
}

export function recodable(snapshot: Snapshot): RecodableSnapshot {
  const changes = new Map<number, CategoricalColumn>();
  let known = new WeakMap<Table, Table>();
  return {
    recode(index, column) {
      changes.set(index, structuredClone(column));
      known = new WeakMap();
    },
    async *parts() {
      for await (const part of snapshot.parts()) {
        const table =
          known.get(part) ?? [...changes].reduce((rows, change) => recoded(rows, ...change), part);
        known.set(part, table);
        yield table;
      }
    },
    // A database knows only the columns as they were.
    aggregate: async (query, rule) => (changes.size > 0 ? undefined : snapshot.aggregate?.(query, rule)),
    close: () => snapshot.close(),
  };
}

// One input's rows, as each row's id and a raw cell for each column of the schema.
import { InputError } from '@blindmeans/errors/index';
import type { CellReader } from '../cells/cell-reader.ts';
import { type Cell, cellText, shown } from '../cells/cell.ts';
import type { Origin } from '../cells/convention.ts';
import { isNumeric } from '../column.ts';
import type { Admitted } from '../encode/admit.ts';
import type { Batch } from '../encode/batch.ts';
import { Encoder } from '../encode/encoder.ts';
import { type ColumnChoice, columnFinder } from '../encode/header.ts';
import type { ReadReport } from '../report.ts';
import { isAbsent } from './ids.ts';
import type { PeopleSchema } from './person.ts';
import { withGapKinds } from './raw-cells.ts';
import { type Source, sourcesOf } from './sources.ts';

export interface RowColumn {
  /** Raw cells, or lists. */
  readonly cells: Float64Array | number[][];
  readonly marks?: Uint8Array;
  /** What the gaps held, where that is kept. */
  readonly texts?: readonly (string | undefined)[];
}

export interface PersonRows {
  readonly length: number;
  readonly ids: ArrayLike<Cell>;
  readonly columns: readonly RowColumn[];
}

export class RowReader {
  /** Which of the header's columns each batch must have, the id's first. */
  readonly indices: readonly number[];
  /** For each of them, whether it is read only as plain numbers. */
  readonly numeric: readonly boolean[];
  readonly #sources: readonly Source[];
  readonly #encoder: Encoder;
  /** The place in a batch of each reading, and of each name. */
  readonly #readingSlots: readonly number[];
  readonly #slotOf: (name: string) => number;

  constructor(
    origin: Origin,
    header: readonly string[],
    cells: CellReader,
    schema: PeopleSchema,
    keepText?: ColumnChoice['keepText'],
  ) {
    const { sources, readings } = sourcesOf(schema);
    const find = columnFinder(origin.name, header);
    const asText = [schema.person.column, ...sources.flatMap((each) => ('name' in each ? each.name : []))];
    const slots = new Map<number, number>();
    for (const name of [...asText, ...readings.map((column) => column.name)])
      if (!slots.has(find(name))) slots.set(find(name), slots.size);
    this.#slotOf = (name) => slots.get(find(name)) ?? 0;
    this.#readingSlots = readings.map(({ name }) => this.#slotOf(name));
    if (this.#readingSlots.includes(0))
      throw new InputError(
        `${origin.name}: ${shown(schema.person.column)} holds the ids, and cannot be data too.`,
      );

    const notPlain = readings.filter((column) => !isNumeric(column) || column.date).map(({ name }) => name);
    const textSlots = new Set([...asText, ...notPlain].map(this.#slotOf));
    this.indices = [...slots.keys()];
    this.numeric = this.indices.map((_, slot) => !textSlots.has(slot));
    this.#sources = sources;
    const selection = { columns: readings, indices: [], presumedNumeric: false, keepGaps: true, keepText };
    this.#encoder = new Encoder(origin, { ...selection, unclipped: true }, cells);
  }

  /** As the encoder's: a batch may be held back until a later one shows how to read it. */
  push(batch: Batch): PersonRows[] {
    // Reading changes the numbers in place, so a second reading of a column needs its own.
    const read = this.#readingSlots.map((slot, reading) => {
      const { cells, numbers } = batch.columns[slot];
      return { cells, numbers: this.#readingSlots.indexOf(slot) < reading ? numbers?.slice() : numbers };
    });
    // The encoder hands back, untouched, the columns that follow its own.
    const columns = [...read, ...batch.columns.map(({ cells }) => ({ cells }))];
    return this.#encoder.push({ ...batch, columns }).map((admitted) => this.#rowsOf(admitted));
  }

  /** Call after the last batch. The report is about rows, before any fold. */
  finish(notes: readonly string[] = []): ReadReport {
    return this.#encoder.finish(notes);
  }

  #rowsOf({ batch, columns, marks, texts }: Admitted): PersonRows {
    const { length } = batch;
    const cellsAt = (slot: number): ArrayLike<Cell> => batch.columns[columns.length + slot].cells;
    const read = columns.map((cells, c) => ({
      cells: Array.isArray(cells) ? cells : withGapKinds(cells, marks[c]),
      marks: marks[c],
      texts: texts[c],
    }));
    const columnOf = (source: Source): RowColumn => {
      if (source.kind === 'cells') return read[source.reading];
      const ones = new Float64Array(length).fill(1);
      if (source.kind === 'rows') return { cells: ones };
      const cells = cellsAt(this.#slotOf(source.name));
      return { cells: ones.map((_, r) => Number(!isAbsent(cellText(cells[r])))) };
    };
    return { length, ids: cellsAt(0), columns: this.#sources.map(columnOf) };
  }
}

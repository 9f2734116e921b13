// The first rows of delimited text, split by each delimiter that it might have.
import { parseRecords, unclosedQuote } from './records.ts';
import type { FileFormat } from '../format.ts';
import { rowsToFetch } from '../header/find.ts';
import { type Grid, NO_DELIMITER, type Row, type Top, rowOf } from '../header/grid.ts';
import { type TextFile, afterLine } from '../text.ts';

/** Commas come late, since they also turn up within names and numbers. */
const DELIMITERS = ['\t', ';', '|', ','];
/** A spreadsheet's blank row, which is blank under every delimiter. */
const ONLY_DELIMITERS = /^[\t;|," ]*$/;
const QUOTE = 34;

export function csvTop({ name, head, short }: TextFile, format: FileFormat): Top {
  const declared = /^"?sep=([^"\r\n])"?[,;\t]*[\r\n]/i.exec(head.toString('latin1', 0, 256))?.[1];
  // With no header, such a line may be a record, and so has no say.
  const known = format.delimiter ?? (format.headerLine === 0 ? undefined : declared);
  const isPresent = (delimiter: string): boolean => head.includes(delimiter);
  const delimiters = known
    ? [known]
    : [...DELIMITERS.filter(isPresent), NO_DELIMITER, ...[' '].filter(isPresent)];
  const most = rowsToFetch(format);

  function gridOf(bytes: Buffer, delimiter: string, renumber = (line: number): number => line): Grid {
    const dialect = { name, delimiter, lineBreaks: format.lineBreaks };
    const { rows, lines, ends, nextLine } = parseRecords(bytes, dialect, 1, most);
    return {
      delimiter,
      guessed: format.delimiter === undefined,
      declares: declared !== undefined,
      rows: rows.map((cells, r) => ({
        ...rowOf(
          (declared && r === 0) || cells.every((cell) => ONLY_DELIMITERS.test(cell)) ? [] : cells,
          renumber(lines[r]),
          renumber((lines[r + 1] ?? nextLine) - 1) + 1,
        ),
        startsWithQuote: bytes[ends[r - 1] ?? 0] === QUOTE,
      })),
    };
  }

  const grids = delimiters.map((delimiter) => gridOf(head, delimiter));
  if (head.length > 0 && grids.every(({ rows }) => rows.length === 0)) throw unclosedQuote(name, 1);

  function without({ line, nextLine }: Row): Grid[] {
    return grids.map((grid, g) => {
      const starts = grid.rows.some((row) => row.line === line);
      const ends = grid.rows.some((row) => row.nextLine === nextLine);
      if (starts && ends)
        return { ...grid, rows: grid.rows.filter((row) => row.line < line || row.line >= nextLine) };
      // Under this delimiter the quotes fall otherwise, so the rest may be split anew.
      const rest = Buffer.concat([
        head.subarray(0, offsetOf(head, line)),
        head.subarray(offsetOf(head, nextLine)),
      ]);
      return gridOf(rest, delimiters[g], (each) => (each < line ? each : each + nextLine - line));
    });
  }

  return { grids, without, cutShort: !short && grids.every(({ rows }) => rows.length < most) };
}

function offsetOf(bytes: Buffer, line: number): number {
  let offset = 0;
  for (let passed = 1; passed < line; passed++) offset = afterLine(bytes, offset);
  return offset;
}

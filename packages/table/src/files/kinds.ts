// Files that are not read, told by their first bytes so that the refusal can say what to export instead.
import { InputError } from '@blindmeans/errors/index';

const EXPORT = 'Export its table as CSV or Parquet';
const UNPACK = 'Unpack it, or use gzip or zip';

/** Matched against the first bytes as Latin-1. None can start a line of column names. */
/* oxlint-disable no-control-regex */
const UNREAD: readonly (readonly [start: RegExp, kind: string])[] = [
  [/^\xd0\xcf\x11\xe0/, 'an old or password-protected Excel workbook. Save it as plain xlsx or as CSV'],
  [/^\0{12}\xc2\xea\x81\x60/, 'a SAS data set. Export it as CSV, with PROC EXPORT'],
  [/^HEADER RECORD\*{7}LIB|^\*\*COMPRESSED\*\* /, 'a SAS transport file. Export it as CSV'],
  [
    /^<stata_dta>|^[\x66-\x73][\x01\x02]\x01[\0\x01]/,
    'a Stata file. Export it as CSV, with "export delimited"',
  ],
  [/^\$FL[23]@\(#\)|^.{0,460}SPSS PORT FILE/s, 'an SPSS file. Save it as CSV'],
  [/^SQLite format 3\0/, `an SQLite database. ${EXPORT}`],
  [/^.{8}DUCK.\0/s, `a DuckDB database. ${EXPORT}`],
  [/^\0\x01\0\0Standard (?:Jet|ACE) DB/, `an Access database. ${EXPORT}`],
  [/^ARROW1\0|^FEA1\0|^\xff{4}..\0\0/s, 'an Arrow or Feather file. Save it as Parquet or as CSV'],
  [/^ORC(?=.{0,40}[\0-\x08])/s, `an ORC file. ${EXPORT}`],
  [/^Obj\x01/, `an Avro file. ${EXPORT}`],
  [/^(?:RD[XAB][23]\n)?[XAB]\n\0\0\0[\x02\x03]/, 'an R data file. Save it as CSV, with write.csv'],
  [/^\x89HDF\r\n|^MATLAB \d\.\d MAT-file/, `an HDF5 or MATLAB file. ${EXPORT}`],
  [/^\x93NUMPY|^\x80[\x02-\x05]/, `a NumPy or pickle file. ${EXPORT}`],
  [
    /^(?:\xef\xbb\xbf)?\s*(?:<!doctype html|<(?:html|table|head|meta|body|style|div)[\s>]|MIME-Version:)/i,
    'an HTML page. Open it in a spreadsheet, and save it as CSV or xlsx',
  ],
  [/^(?:\xef\xbb\xbf)?\s*<\?xml\s/, 'an XML file. Save it as CSV or xlsx'],
  [/^\x28\xb5\x2f\xfd/, `compressed with zstd. ${UNPACK}`],
  [/^\xfd7zXZ/, `compressed with xz. ${UNPACK}`],
  [/^BZh\d1AY&SY/, `compressed with bzip2. ${UNPACK}`],
  [/^7z\xbc\xaf|^Rar!\x1a|^.{257}ustar[\0 ]/s, `a 7z, RAR or tar archive. ${UNPACK}`],
  [/^%PDF/, 'a PDF, not a table'],
];
/* oxlint-enable no-control-regex */

/** Zip files of other programs, by a part that each has. */
const UNREAD_ZIPS: readonly (readonly [part: RegExp, kind: string])[] = [
  [/^META-INF\/manifest\.xml$|^content\.xml$/, 'an OpenDocument (ods) file. Save it as xlsx or as CSV'],
  [/^xl\/workbook\.bin$/, 'a binary Excel workbook (xlsb). Save it as xlsx or as CSV'],
  [/^Index\/Document\.iwa$/, 'a Numbers file. Export it as xlsx or as CSV'],
  [/^word\/document\.xml$|^ppt\/presentation\.xml$/, 'a Word or PowerPoint file, not a table'],
];

export function refuseUnread(name: string, head: Buffer): void {
  const start = head.toString('latin1', 0, 1024);
  const kind = UNREAD.find(([pattern]) => pattern.test(start))?.[1];
  if (kind) throw new InputError(`${name} is ${kind}.`);
}

export function refuseUnreadZip(name: string, parts: readonly string[]): void {
  const kind = UNREAD_ZIPS.find(([pattern]) => parts.some((part) => pattern.test(part)))?.[1];
  if (kind) throw new InputError(`${name} is ${kind}.`);
}

/** A header may begin with PAR1 too, but Parquet goes on with a control byte. */
export function isParquet(head: Buffer): boolean {
  return head.toString('latin1', 0, 4) === 'PAR1' && [0x15, 0x19].includes(head[4]);
}

export function isZip(head: Buffer): boolean {
  return ['504b0304', '504b0506'].includes(head.toString('hex', 0, 4));
}

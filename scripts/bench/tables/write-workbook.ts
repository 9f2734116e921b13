// Writes a sheet with as many rows as Excel allows, laid out as Excel does. Takes a path and the columns' names.
import { writeFileSync } from 'node:fs';
import { seededRandom } from '@blindmeans/numerics/random';
import { range } from '@blindmeans/numerics/vectors';
import { zipOf } from '../../../packages/table/src/files/zip.fixture.ts';

const ROWS = 2 ** 20;

/** An id of 36 characters in the shared strings, and then a number under each of `names`. */
function fullWorkbook(names: readonly string[]): Buffer {
  const random = seededRandom(1);
  const letter = (c: number): string => String.fromCharCode(66 + c);
  const xml = (tag: string, item: (r: number) => string): Buffer =>
    Buffer.concat(
      [`<${tag}>`, ...range(ROWS).map((r) => Buffer.from(item(r + 1))), `</${tag}>`].map((part) =>
        Buffer.from(part),
      ),
    );
  const cell = (r: number, c: number): string =>
    r === 1
      ? `<c r="${letter(c)}1" t="str"><v>${names[c]}</v></c>`
      : `<c r="${letter(c)}${r}"><v>${random.below(10_000) / 100}</v></c>`;
  return zipOf({
    'xl/workbook.xml': '<workbook><sheets><sheet name="Rows" r:id="a"/></sheets></workbook>',
    'xl/_rels/workbook.xml.rels':
      '<Relationships><Relationship Id="a" Type="urn:x/worksheet" Target="rows.xml"/></Relationships>',
    'xl/sharedStrings.xml': xml(
      'sst',
      (r) => `<si><t>${r === 1 ? 'id' : String(r).padStart(36, 'p')}</t></si>`,
    ),
    'xl/rows.xml': xml(
      'sheetData',
      (r) =>
        `<row r="${r}"><c r="A${r}" t="s"><v>${r - 1}</v></c>${names.map((_, c) => cell(r, c)).join('')}</row>`,
    ),
  });
}

writeFileSync(process.argv[2], fullWorkbook(process.argv.slice(3)));

// Workbooks from bare XML, so that tests can say just what is in them.
import { zipOf } from '../zip.fixture.ts';

const escaped = (text) => text.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** Numbers and inline text, from column A and row 1 on. */
export function rowsXml(rows) {
  const cellXml = (cell) =>
    typeof cell === 'number'
      ? `<c><v>${cell}</v></c>`
      : `<c t="inlineStr"><is><t>${escaped(cell ?? '')}</t></is></c>`;
  return rows.map((cells) => `<row>${cells.map(cellXml).join('')}</row>`).join('');
}

/** Each sheet is the XML of its rows. Style n has `formats[n - 1]`: a built-in number or a code. */
export function workbookOf(sheets, { formats = [], strings = [], properties = '', streamed = false } = {}) {
  const link = (id, type, target) => `<Relationship Id="${id}" Type="urn:x/${type}" Target="${target}"/>`;
  const codes = formats.map((code, f) =>
    typeof code === 'string' ? `<numFmt numFmtId="${164 + f}" formatCode="${escaped(code)}"/>` : '',
  );
  const styles = formats.map((code, f) => `<xf numFmtId="${typeof code === 'string' ? 164 + f : code}"/>`);
  const names = sheets.map((_, s) => `<sheet name="Sheet ${s + 1}" r:id="s${s}"/>`);
  return zipOf(
    {
      '_rels/.rels': `<Relationships>${link('w', 'officeDocument', 'xl/workbook.xml')}</Relationships>`,
      'xl/workbook.xml': `<workbook><workbookPr ${properties}/><sheets>${names.join('')}</sheets></workbook>`,
      'xl/_rels/workbook.xml.rels': `<Relationships>${sheets.map((_, s) => link(`s${s}`, 'worksheet', `${s}.xml`)).join('')}</Relationships>`,
      'xl/styles.xml': `<styleSheet><numFmts>${codes.join('')}</numFmts><cellXfs><xf/>${styles.join('')}</cellXfs></styleSheet>`,
      'xl/sharedStrings.xml': `<sst>${strings.map((xml) => `<si>${String(xml)}</si>`).join('')}</sst>`,
      ...Object.fromEntries(
        sheets.map((xml, s) => [`xl/${s}.xml`, `<worksheet><sheetData>${xml}</sheetData></worksheet>`]),
      ),
    },
    { streamed },
  );
}

// Zip files and workbooks put together byte by byte, so that tests can say just what is in them.
import { crc32, deflateRawSync } from 'node:zlib';

const field = (size, ...values) =>
  Buffer.concat(
    values.map((value) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64LE(BigInt(value));
      return bytes.subarray(0, size);
    }),
  );

/** `streamed` leaves the sizes out of each part's own header, and puts them after it in 64 bits. */
export function zipOf(parts, { streamed = false } = {}) {
  const [body, directory] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(parts)) {
    const [name, plain] = [Buffer.from(path), Buffer.from(content)];
    const packed = deflateRawSync(plain, { level: 1 });
    const common = (...sizes) => [
      field(2, streamed ? 45 : 20, streamed ? 8 : 0, 8, 0, 33),
      field(4, ...sizes),
      field(2, name.length, 0),
    ];
    const sizes = [crc32(plain), packed.length, plain.length];
    const trailer = streamed ? [field(4, 0x08074b50, sizes[0]), field(8, sizes[1], sizes[2])] : [];
    const part = Buffer.concat([
      field(4, 0x04034b50),
      ...common(...(streamed ? [0, 0, 0] : sizes)),
      name,
      packed,
      ...trailer,
    ]);
    directory.push(
      field(4, 0x02014b50),
      field(2, 45),
      ...common(...sizes),
      field(2, 0, 0, 0),
      field(4, 0, offset),
      name,
    );
    body.push(part);
    offset += part.length;
  }
  const [count, list] = [body.length, Buffer.concat(directory)];
  return Buffer.concat([
    ...body,
    list,
    field(4, 0x06054b50),
    field(2, 0, 0, count, count),
    field(4, list.length, offset),
    field(2, 0),
  ]);
}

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

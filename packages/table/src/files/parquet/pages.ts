// Checks the sizes in a column's page headers, which the library would trust, and loop or allocate by.
import type { AsyncBuffer, ColumnMetaData } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';

/** A column of a row group may have to be unpacked whole. */
export const MAX_GROUP_VALUES = 2 ** 24;
const MAX_GROUP_BYTES = 2 ** 30;

export const TOO_LARGE =
  'a row group is over the limit of 16 million values or 1 GB a column. Write smaller groups';

export async function checkPages(file: AsyncBuffer, chunk: ColumnMetaData): Promise<void> {
  const [size, values] = [Number(chunk.total_compressed_size), Number(chunk.num_values)];
  if (values > MAX_GROUP_VALUES || size > MAX_GROUP_BYTES) throw new Error(TOO_LARGE);
  const demand = (count: number | undefined, most: number): number => {
    if (count !== undefined && Number.isInteger(count) && count >= 0 && count <= most) return count;
    throw new Error('a page is damaged');
  };
  const start = demand(Number(chunk.dictionary_page_offset || chunk.data_page_offset), file.byteLength);
  const reader = {
    view: new DataView(await file.slice(start, start + demand(size, file.byteLength))),
    offset: 0,
  };
  let [unpacked, seen] = [0, 0];
  while (reader.offset < reader.view.byteLength - 1 && seen < values) {
    const page = parquetHeader(reader);
    const { data_page_header: first, data_page_header_v2: second, dictionary_page_header: dictionary } = page;
    reader.offset += demand(page.compressed_page_size, size);
    if ((unpacked += demand(page.uncompressed_page_size, Infinity)) > MAX_GROUP_BYTES)
      throw new Error(TOO_LARGE);
    if (page.type === 'DICTIONARY_PAGE') demand(dictionary?.num_values, MAX_GROUP_VALUES);
    else seen += demand((page.type === 'DATA_PAGE' ? first : second)?.num_values, values - seen);
    if (!second) continue;
    for (const count of [second.num_nulls, second.num_rows]) demand(count, second.num_values);
    for (const length of [second.definition_levels_byte_length, second.repetition_levels_byte_length])
      demand(length, page.compressed_page_size);
  }
}

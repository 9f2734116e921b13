// What a schema file says besides its columns: how its data file is laid out, and whether it has been reviewed.
import { validate } from '@blindmeans/errors/validate';
import { z } from 'zod';
import { type FileFormat, fileFormatSchema } from './files/format.ts';
import type { TableSchema } from './people/person.ts';
import { parseTableSchema } from './schema.ts';

export interface SchemaFile extends TableSchema {
  readonly format?: FileFormat;
  /** Its bounds and categories were read off the rows, and nobody has said that they may be published. */
  readonly draft: boolean;
}

export const DRAFT_WARNING =
  'The schema is a draft: its bounds and categories were read off the rows, and no noise protects them. ' +
  'Keep only what you could have written down without the data, and then remove "draft" from it.';

const beside = z.looseObject({ draft: z.boolean().optional(), format: fileFormatSchema.optional() });

/** `what` names the file in errors. `ids` is the column that `--person` names. */
export function parseSchemaFile(json: unknown, what: string, ids?: string): SchemaFile {
  // A domain file may have a column of any name.
  const isPlain =
    typeof json === 'object' && json !== null && 'columns' in json && typeof json.columns !== 'number';
  if (!isPlain) return { ...parseTableSchema(json, what, ids), draft: false };
  const { draft = false, format, ...rest } = validate(beside, json, what);
  return { ...parseTableSchema(rest, what, ids), format, draft };
}

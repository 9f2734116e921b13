// What a schema file says besides its columns: how its data file is laid out, and whether it has been reviewed.
import { validate } from '@blindmeans/errors/validate';
import { z } from 'zod';
import type { Column } from './column.ts';
import { type FileFormat, fileFormatSchema } from './files/format.ts';
import { parseSchema } from './schema.ts';

export interface SchemaFile {
  readonly columns: Column[];
  readonly format?: FileFormat;
  /** Its bounds and categories were read off the rows, and nobody has said that they may be published. */
  readonly draft: boolean;
}

export const DRAFT_WARNING =
  'The schema is a draft: its bounds and categories were read off the rows, and no noise protects them. ' +
  'Keep only what you could have written down without the data, and then remove "draft" from it.';

const beside = z.looseObject({ draft: z.boolean().optional(), format: fileFormatSchema.optional() });

/** `what` names the file in errors. */
export function parseSchemaFile(json: unknown, what: string): SchemaFile {
  // A domain file may have a column of any name.
  const isPlain =
    typeof json === 'object' && json !== null && 'columns' in json && typeof json.columns !== 'number';
  if (!isPlain) return { columns: parseSchema(json, what), draft: false };
  const { draft = false, format, ...rest } = validate(beside, json, what);
  return { columns: parseSchema(rest, what), format, draft };
}

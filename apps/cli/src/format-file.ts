// A data file's format in a file of its own, for holders whose columns come from a federation.
import { readFileSync } from 'node:fs';
import { InputError, messageOf } from '@blindmeans/errors/index';
import { validate } from '@blindmeans/errors/validate';
import { type FileFormat, fileFormatSchema } from '@blindmeans/table/files/format';
import { z } from 'zod';

/** What `check --format-out` wrote, or a schema with a `format`. */
export function readFormatFile(path: string): FileFormat {
  let json: unknown;
  try {
    json = JSON.parse(readFileSync(path, 'utf8').trim());
  } catch (cause) {
    throw new InputError(`Cannot read the format in ${path}: ${messageOf(cause)}.`, { cause });
  }
  return validate(z.looseObject({ format: fileFormatSchema }), json, path).format;
}

/** As a schema file has it, on one line. */
export function formatField(format: FileFormat): string {
  return `"format": ${JSON.stringify(format, undefined, 1).replace(/\n */g, ' ')}`;
}

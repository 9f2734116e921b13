// The parts of a workbook that its sheets depend on: their names, the calendar, the formats and the shared text.
import { posix } from 'node:path';
import { InputError } from '@blindmeans/errors/index';
import type { ZipEntry } from '../zip.ts';
import { type NumberKind, builtInKind, kindOfFormat } from './numbers.ts';
import { SharedStrings } from './strings.ts';
import { type Attributes, readXml, unescaped } from './xml.ts';

const MAX_INDEX_BYTES = 64 * 2 ** 20;
const MAX_SHEETS = 1000;

export interface Sheet {
  readonly name: string;
  /** A sheet that is only a chart has none. */
  readonly part?: ZipEntry;
}

export interface Workbook {
  readonly origin: string;
  readonly sheets: readonly Sheet[];
  readonly from1904: boolean;
  /** By a cell's style. */
  readonly kinds: readonly NumberKind[];
  readonly strings: SharedStrings;
}

interface Link {
  readonly id?: string;
  readonly type: string;
  readonly part?: ZipEntry;
}

export async function readWorkbook(origin: string, entries: readonly ZipEntry[]): Promise<Workbook> {
  const parts = new Map(entries.map((entry) => [entry.name.toLowerCase(), entry]));
  const refuse = (cause: string): never => {
    throw new InputError(`Cannot read ${origin} as an xlsx workbook: ${cause}.`);
  };
  const small = (part: ZipEntry): ZipEntry =>
    part.size > MAX_INDEX_BYTES ? refuse(`${part.name} is over the limit of 64 MB`) : part;

  async function linksOf(path: string): Promise<Link[]> {
    const folder = posix.dirname(`/${path}`);
    const list = parts.get(
      posix
        .join(folder, '_rels', `${posix.basename(path)}.rels`)
        .slice(1)
        .toLowerCase(),
    );
    const links: Link[] = [];
    if (!list) return links;
    await readXml(origin, small(list), {
      open(tag, attributes) {
        if (tag !== 'Relationship' || links.length > entries.length + MAX_SHEETS) return;
        const { Id: id, Type = '', Target = '' } = attributes();
        const target = posix.resolve(folder, unescaped(Target).replaceAll('\\', '/'));
        links.push({ id, type: posix.basename(Type), part: parts.get(target.slice(1).toLowerCase()) });
      },
    });
    return links;
  }

  const ofType = (links: Link[], type: string): ZipEntry | undefined =>
    links.find((link) => link.type === type)?.part;
  const main =
    ofType(await linksOf(''), 'officeDocument') ?? parts.get('xl/workbook.xml') ?? refuse('it has no sheets');
  const links = await linksOf(main.name);
  const sheets: Sheet[] = [];
  let from1904 = false;
  await readXml(origin, small(main), {
    open(tag, attributes) {
      if (tag === 'workbookPr') from1904 ||= ['1', 'true'].includes(attributes().date1904 ?? '');
      if (tag !== 'sheet') return;
      const link = links.find(({ id }) => id === linkId(attributes()));
      const name = unescaped(attributes().name ?? '');
      if (!link?.part) refuse('one of its sheets is not there');
      if (sheets.push({ name, part: link?.type === 'worksheet' ? link.part : undefined }) > MAX_SHEETS)
        refuse(`it is over the limit of ${MAX_SHEETS} sheets`);
    },
  });
  const styles = ofType(links, 'styles') ?? parts.get('xl/styles.xml');
  const kinds = styles ? await readKinds(origin, small(styles)) : [];
  const strings = await SharedStrings.read(
    origin,
    ofType(links, 'sharedStrings') ?? parts.get('xl/sharedstrings.xml'),
  );
  return { origin, sheets, from1904, kinds, strings };
}

/** `r:id`, under whatever prefix. */
function linkId(attributes: Attributes): string | undefined {
  return Object.entries(attributes).find(([name]) => name.endsWith(':id'))?.[1];
}

async function readKinds(origin: string, styles: ZipEntry): Promise<NumberKind[]> {
  const custom = new Map<number, NumberKind>();
  const formats: number[] = [];
  // Named and conditional styles use the same tags.
  let list: string | undefined;
  await readXml(origin, styles, {
    open(tag, attributes) {
      if (tag === 'numFmts' || tag === 'cellXfs') list = tag;
      if (tag === 'xf' && list === 'cellXfs') formats.push(Number(attributes().numFmtId ?? 0));
      if (tag === 'numFmt' && list === 'numFmts')
        custom.set(Number(attributes().numFmtId), kindOfFormat(unescaped(attributes().formatCode ?? '')));
    },
    close(tag) {
      if (tag === list) list = undefined;
    },
  });
  return formats.map((id) => custom.get(id) ?? builtInKind(id));
}

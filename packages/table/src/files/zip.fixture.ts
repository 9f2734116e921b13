// Zip files put together byte by byte, so that tests can say just what is in them.
import { crc32, deflateRawSync } from 'node:zlib';

const field = (size: number, ...values: number[]): Buffer =>
  Buffer.concat(
    values.map((value) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64LE(BigInt(value));
      return bytes.subarray(0, size);
    }),
  );

/** `streamed` leaves the sizes out of each part's own header, and puts them after it in 64 bits. */
export function zipOf(parts: Record<string, Buffer | string>, { streamed = false } = {}): Buffer {
  const [body, directory]: Buffer[][] = [[], []];
  let offset = 0;
  for (const [path, content] of Object.entries(parts)) {
    const [name, plain] = [Buffer.from(path), Buffer.from(content)];
    const packed = deflateRawSync(plain, { level: 1 });
    const common = (...sizes: number[]): Buffer[] => [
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

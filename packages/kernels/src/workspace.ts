// The compiled kernels and their memory. Each thread has one small workspace, and rows pass through it a chunk at a
// time. So a table of any size fits, a tiny one costs nothing to set up, and the garbage collector owns all the data.
import { WASM_BASE64 } from './generated/wasm.ts';

/** Node's types leave WebAssembly out. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Exports };
};

/** The functions of ../assembly, which take addresses and numbers. */
type Kernels = Record<
  | 'addMoments'
  | 'addOffsets'
  | 'addWeightedMoments'
  | 'addWeightedOffsets'
  | 'alongKnots'
  | 'cappedTotal'
  | 'dropFarRows'
  | 'encodeEquals'
  | 'encodeScaled'
  | 'extendCells'
  | 'fillGaps'
  | 'makeTiles'
  | 'multiplyPanels'
  | 'nearest'
  | 'packPanels'
  | 'project'
  | 'shrinkFactors'
  | 'shrinkRows'
  | 'transpose',
  (...parameters: number[]) => number
>;

type Exports = Kernels & { memory: { buffer: ArrayBuffer; grow(pages: number): void } };

export interface Workspace<Region extends string> {
  readonly kernels: Kernels;
  readonly buffer: ArrayBuffer;
  /** Each region's address, which is never 0. A region starts with whatever was left there. */
  readonly at: Readonly<Record<Region, number>>;
}

const PAGE_BYTES = 65_536;

/** Room after each region for the kernels' loads and stores that overrun. */
const SLACK_BYTES = 128;

/** A WebAssembly memory cannot shrink, so one that has grown past this is used once and let go. */
const KEPT_BYTES = 64 * 2 ** 20;

let compiled: object | undefined;
let kept: Exports | undefined;

function instantiate(): Exports {
  compiled ??= new WebAssembly.Module(Uint8Array.from(atob(WASM_BASE64), (byte) => byte.charCodeAt(0)));
  return new WebAssembly.Instance(compiled).exports;
}

/** Lays out regions of these sizes in bytes. They are the caller's until the next call, so it must not await. */
export function workspace<Region extends string>(sizes: Readonly<Record<Region, number>>): Workspace<Region> {
  const at = {} as Record<Region, number>;
  let end = SLACK_BYTES;
  for (const region in sizes) {
    at[region] = end;
    end += roundUp(sizes[region], 64) + SLACK_BYTES;
  }
  const kernels = end > KEPT_BYTES ? instantiate() : (kept ??= instantiate());
  const missing = end - kernels.memory.buffer.byteLength;
  if (missing > 0) kernels.memory.grow(Math.ceil(missing / PAGE_BYTES));
  return { kernels, buffer: kernels.memory.buffer, at };
}

export function roundUp(n: number, multiple: number): number {
  return Math.ceil(n / multiple) * multiple;
}

/** Rows in a chunk: about 64 KB of points, a multiple of 8, and few enough for 32-bit second moments. */
export function chunkRows(d: number): number {
  return Math.min(2048, Math.max(64, roundUp(32_768 / d, 8)));
}

/** The size of `rows` rows as tiles (see ../assembly/tiles.ts). */
export function tileBytes(rows: number, d: number): number {
  return 2 * roundUp(rows, 8) * roundUp(d, 2);
}

import { endianness } from 'node:os';
import { stepAlong } from '../../bids/voxels/sketch.js';
import { FormatError } from '../../findings/finding.js';
import type { Chunks } from '../bytes/gzip.js';
import { parseNiftiHeader, type NiftiHeader } from './header.js';
import { HEADER_BYTES, headerFields, MAGIC_OFFSET, VOXEL_TYPES } from './layout.js';

/** An uncompressed NIfTI image, whatever it is stored as. `content` gives its header and then its voxels. */
export interface NiftiStream {
  header: NiftiHeader;
  /** The bytes before the voxels. */
  start: Buffer;
  content: () => Chunks;
}

export interface Grid {
  shape: number[];
  /** Three rows of four. */
  affine: number[];
}

export const columnOf = (affine: readonly number[], axis: number): number[] =>
  [0, 4, 8].map((row) => affine[row + axis] ?? 0);
export const spacingOf = (affine: readonly number[]): number[] =>
  [0, 1, 2].map((axis) => stepAlong({ affine }, axis));

/** qfac, b, c and d; nothing for a sheared grid, which only an sform can hold. */
function quaternionOf(affine: readonly number[]): number[] | undefined {
  const spacing = spacingOf(affine);
  const [x = [], y = [], z = []] = [0, 1, 2].map((axis) =>
    columnOf(affine, axis).map((value) => value / (spacing[axis] ?? 1)),
  );
  const dot = (a: number[], b: number[]): number =>
    a.reduce((total, value, at) => total + value * (b[at] ?? 0), 0);
  if (![dot(x, y), dot(x, z), dot(y, z)].every((cosine) => Math.abs(cosine) < 1e-5)) return undefined;
  const [[xx = 0, xy = 0, xz = 0], [yx = 0, yy = 0, yz = 0]] = [x, y];
  const normal = [xy * yz - xz * yy, xz * yx - xx * yz, xx * yy - xy * yx];
  const [zx = 0, zy = 0, zz = 0] = normal;
  // Each row is the quaternion times four times one of its parts; the largest part is the most exact.
  const rows = [
    [1 + xx + yy + zz, yz - zy, zx - xz, xy - yx],
    [yz - zy, 1 + xx - yy - zz, xy + yx, zx + xz],
    [zx - xz, xy + yx, 1 - xx + yy - zz, yz + zy],
    [xy - yx, zx + xz, yz + zy, 1 - xx - yy + zz],
  ];
  const best = rows.reduce((a, b) => (Math.hypot(...b) > Math.hypot(...a) ? b : a));
  const scale = ((best[0] ?? 0) < 0 ? -1 : 1) / Math.hypot(...best);
  return [dot(normal, z) < 0 ? -1 : 1, ...best.slice(1).map((part) => part * scale)];
}

export interface Particulars {
  /** The time between volumes, if it is known. */
  seconds?: number | undefined;
  /** Its coordinates are those of another image, and not the scanner's. */
  isAligned?: boolean;
}

/** A new NIfTI-1 image. `voxels` gives them in this machine's byte order. */
export function newNifti(
  { shape, affine }: Grid,
  typeName: string,
  voxels: () => Chunks,
  { seconds, isAligned }: Particulars = {},
): NiftiStream {
  if (!shape.every((length) => Number.isInteger(length) && length > 0 && length < 2 ** 15)) {
    throw new FormatError(`Its size, ${shape.join('×')}, is not one that an image can have.`);
  }
  if (
    affine.length < 12 ||
    !affine.every((value) => Math.abs(value) < 1e6) ||
    spacingOf(affine).includes(0)
  ) {
    throw new FormatError('Its position in space is not valid.');
  }
  const [code = '', type] = Object.entries(VOXEL_TYPES).find(([, { name }]) => name === typeName) ?? [];
  const start = Buffer.alloc(HEADER_BYTES[1] + 4);
  const littleEndian = endianness() === 'LE';
  const { set } = headerFields(start, { version: 1, littleEndian });
  const setAll = (field: Parameters<typeof set>[0], values: number[]): void =>
    values.forEach((value, item) => set(field, value, item));
  const [qfac = 1, ...rotation] = quaternionOf(affine) ?? [];
  start[littleEndian ? 'writeInt32LE' : 'writeInt32BE'](HEADER_BYTES[1]);
  start.write('n+1', MAGIC_OFFSET[1]);
  setAll('dim', [shape.length, ...shape, 1, 1, 1, 1, 1, 1].slice(0, 8));
  setAll('pixdim', [qfac, ...spacingOf(affine), seconds ?? 0]);
  setAll('srow', affine.slice(0, 12));
  if (rotation.length > 0) setAll('quatern', [...rotation, ...columnOf(affine, 3)]);
  const [MILLIMETRES, SECONDS, space] = [2, 8, isAligned ? 2 : 1];
  const fields = {
    datatype: Number(code),
    bitpix: (type?.bytes ?? 0) * 8,
    vox_offset: start.length,
    scl_slope: 1,
    xyzt_units: MILLIMETRES + (seconds ? SECONDS : 0),
  };
  for (const [field, value] of Object.entries({
    ...fields,
    sform_code: space,
    qform_code: rotation.length > 0 ? space : 0,
  }))
    set(field as keyof typeof fields, value);
  return {
    header: parseNiftiHeader(start),
    start,
    async *content() {
      yield start;
      yield* voxels();
    },
  };
}

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

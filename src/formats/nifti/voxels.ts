import { endianness } from 'node:os';
import { FormatError } from '../../findings/finding.js';
import { LIMITS } from '../../support/limits.js';
import { formatBytes, formatCount } from '../../support/words.js';
import type { Chunks } from '../bytes/gzip.js';
import type { NiftiHeader } from './header.js';
import { VOXEL_ARRAYS } from './layout.js';
import type { Numbers } from './sampler.js';

export function truncation(header: NiftiHeader, present: number): FormatError {
  const [has, needs] = [Math.max(0, present - header.dataOffset), header.dataBytes].map(formatCount);
  return new FormatError(`It is cut short: it has ${has ?? ''} of its ${needs ?? ''} bytes of voxels.`);
}

/** The bytes of the voxels, in pieces of whole voxels. Reads to the end, where gzip checks its CRC. */
export async function* voxelBytes(content: Chunks, header: NiftiHeader): AsyncGenerator<Buffer> {
  const { dataOffset, dataBytes, type } = header;
  let position = 0;
  let partial: Buffer = Buffer.alloc(0);
  for await (const chunk of content) {
    const inside = chunk.subarray(
      Math.max(0, dataOffset - position),
      Math.max(0, dataOffset + dataBytes - position),
    );
    position += chunk.length;
    if (position > dataOffset + dataBytes + LIMITS.bytesAroundVoxels)
      throw new FormatError(
        `It goes on for more than ${formatBytes(LIMITS.bytesAroundVoxels)} after the voxels that its header declares.`,
      );
    const bytes = partial.length > 0 ? Buffer.concat([partial, inside]) : inside;
    const whole = bytes.length - (bytes.length % type.bytes);
    partial = bytes.subarray(whole);
    if (whole > 0) yield bytes.subarray(0, whole);
  }
  if (position < dataOffset + dataBytes) throw truncation(header, position);
}

/** Voxels in this machine's byte order. `width` is that of one number. */
export async function* inNativeOrder(
  pieces: Chunks,
  width: number,
  littleEndian: boolean,
): AsyncGenerator<Buffer> {
  const isNative = width === 1 || littleEndian === (endianness() === 'LE');
  for await (const piece of pieces)
    yield isNative ? piece : Buffer.from(piece)[width === 2 ? 'swap16' : width === 4 ? 'swap32' : 'swap64']();
}

/** Views whole voxels as their stored numbers. */
export function viewerFor({
  type: { bytes: width, name },
  littleEndian,
}: NiftiHeader): (piece: Buffer) => Numbers {
  const array = VOXEL_ARRAYS[name];
  if (!array)
    throw new FormatError(`Its voxels are ${name}, which cannot be read as labels or probabilities.`);
  const swap = width > 1 && littleEndian !== (endianness() === 'LE');
  return (piece) => {
    const bytes = swap || piece.byteOffset % width !== 0 ? Buffer.from(new Uint8Array(piece).buffer) : piece;
    if (swap) bytes[width === 2 ? 'swap16' : width === 4 ? 'swap32' : 'swap64']();
    return new array(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length / width);
  };
}

/** One array type for all keeps the loops over it fast. */
export function decoderFor(header: NiftiHeader): (piece: Buffer) => Float64Array {
  const view = viewerFor(header);
  let values = new Float64Array(0);
  return (piece) => {
    const stored = view(piece);
    if (values.length < stored.length) values = new Float64Array(stored.length);
    values.set(
      header.type.name.endsWith('int64')
        ? Array.from(stored as ArrayLike<bigint>, Number)
        : (stored as ArrayLike<number>),
    );
    return values.subarray(0, stored.length);
  };
}

/** The stored numbers, before scaling. */
export async function* storedValues(content: Chunks, header: NiftiHeader): AsyncGenerator<Float64Array> {
  const decode = decoderFor(header);
  for await (const piece of voxelBytes(content, header)) yield decode(piece);
}

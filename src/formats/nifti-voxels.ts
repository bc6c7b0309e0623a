import { endianness } from 'node:os';
import { FormatError } from '../findings/finding.js';
import { LIMITS } from '../support/limits.js';
import { formatCount } from '../support/words.js';
import type { Chunks } from './gzip.js';
import type { NiftiHeader } from './nifti-header.js';

/** How far a stored label may lie from a whole number. Scaled 16-bit labels stray by about a thousandth. */
export const LABEL_TOLERANCE = 0.01;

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
    const bytes = partial.length > 0 ? Buffer.concat([partial, inside]) : inside;
    const whole = bytes.length - (bytes.length % type.bytes);
    partial = bytes.subarray(whole);
    if (whole > 0) yield bytes.subarray(0, whole);
  }
  if (position < dataOffset + dataBytes) throw truncation(header, position);
}

/** The stored numbers, before scaling. One array type for all keeps the loops over it fast. */
export async function* storedValues(content: Chunks, header: NiftiHeader): AsyncGenerator<Float64Array> {
  const { array, bytes: width, name } = header.type;
  if (!array)
    throw new FormatError(`Its voxels are ${name}, which cannot be read as labels or probabilities.`);
  const swap = width > 1 && header.littleEndian !== (endianness() === 'LE');
  let values = new Float64Array(0);
  for await (const piece of voxelBytes(content, header)) {
    const bytes = swap || piece.byteOffset % width !== 0 ? Buffer.from(new Uint8Array(piece).buffer) : piece;
    if (swap) bytes[width === 2 ? 'swap16' : width === 4 ? 'swap32' : 'swap64']();
    const stored = new array(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length / width);
    if (values.length < stored.length) values = new Float64Array(stored.length);
    values.set(name.endsWith('int64') ? Array.from(stored, Number) : (stored as ArrayLike<number>));
    yield values.subarray(0, stored.length);
  }
}

export interface VoxelSummary {
  min: number;
  max: number;
  hasNaN: boolean;
  /** The distinct values in rising order; absent where there are too many, or they are not labels. */
  values: number[] | undefined;
}

function isWhole(value: number): boolean {
  return Math.abs(value - Math.round(value)) <= LABEL_TOLERANCE;
}

export async function summariseVoxels(content: Chunks, header: NiftiHeader): Promise<VoxelSummary> {
  const scale = (stored: number): number => stored * header.slope + header.intercept;
  const seen = new Set<number>();
  let [low, high, hasNaN, discrete] = [Infinity, -Infinity, false, true];
  const scan = (values: Float64Array): void => {
    let previous = NaN;
    for (let at = 0; at < values.length; at++) {
      const value = values[at] ?? 0;
      // Neighbouring voxels mostly agree, so this skips nearly all the work.
      if (value === previous) continue;
      previous = value;
      if (value < low) low = value;
      if (value > high) high = value;
      if (Number.isNaN(value)) hasNaN = true;
      else if (discrete && !seen.has(value)) {
        seen.add(value);
        discrete = seen.size <= LIMITS.distinctLabels && isWhole(scale(value));
      }
    }
  };
  for await (const values of storedValues(content, header)) scan(values);
  const ends = [scale(low), scale(high)];
  return {
    min: Math.min(...ends),
    max: Math.max(...ends),
    hasNaN,
    values: discrete ? [...seen].map(scale).sort((a, b) => a - b) : undefined,
  };
}
